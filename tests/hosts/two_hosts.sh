#!/usr/bin/env bash
# Runs mpirun across two hosts, "near" and "far": two_hosts.sh MPIRUN_ARGUMENT...
# Each host is a network namespace with a host name of its own, and a veth pair is all that joins
# them. They share the file system. Both end with this script, which prints what "far" has sent.
set -euo pipefail

# mpirun calls the script again, in place of ssh.
if [[ ${1:-} == --shell ]]; then
    exec nsenter --target "$FAR_HOST" --net --uts sh -c "${*:3}"
fi
if (($$ != 1)); then
    exec unshare --map-root-user --net --uts --pid --fork --kill-child --mount-proc "$0" "$@"
fi

hostname near
unshare --net --uts sleep infinity &
export FAR_HOST=$!
until [[ $(</proc/$FAR_HOST/comm) == sleep ]]; do
    sleep 0.01
done
ip link add wire type veth peer name wire netns "$FAR_HOST"
connect='ip link set lo up && ip link set wire up && ip address add dev wire'
sh -c "$connect 192.0.2.1/24"
"$0" --shell far "hostname far && $connect 192.0.2.2/24"

mpirun --host 192.0.2.1:2,192.0.2.2:2 --map-by node --mca plm_rsh_agent "$0 --shell" \
    --mca btl self,vader,tcp "$@"
awk '$1 == "wire:" { print "packets from far:", $3 }' /proc/net/dev
