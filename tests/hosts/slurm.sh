#!/usr/bin/env bash
# A one-node Slurm for tests, as root: slurm.sh DIRECTORY. It lives in network and process
# namespaces of its own, and ends with its standard input. Its clients, which need
# SLURM_CONF=DIRECTORY/slurm.conf, must join the network namespace: see Slurm in test_jobs.py.
set -euo pipefail
state=$1

if (($$ != 1)); then
    exec unshare --net --uts --pid --fork --kill-child --mount-proc "$0" "$@"
fi

hostname localhost
ip link set lo up
# mpirun needs an address other than the loopback one.
ip link add near type veth peer name far
ip address add 192.0.2.1/24 dev near
ip link set near up
ip link set far up

mkdir -p "$state/controller" "$state/node"
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
# A requeued job waits for its credentials to expire.
AuthInfo=cred_expire=5
SchedulerParameters=sched_interval=1,batch_sched_delay=0
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
MailProg=/bin/true
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=normal Nodes=localhost Default=YES PriorityTier=1
PartitionName=urgent Nodes=localhost PriorityTier=2
END

slurmctld -D >"$state/controller.log" 2>&1 &
slurmd -D >"$state/node.log" 2>&1 &
for _ in {1..60}; do
    if [[ $(sinfo --noheader --partition=normal --format=%t 2>/dev/null) == idle ]]; then
        echo ready
        cat >/dev/null
        exit
    fi
    sleep 1
done
cat "$state"/*.log >&2
exit 1
