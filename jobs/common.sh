# What the job scripts share. Settings belong in site.sh.
# shellcheck shell=bash

# Module systems do not expect `set -eu`, so that comes after the site's settings.
# shellcheck source=jobs/site.sh
source "$(dirname "${BASH_SOURCE[0]}")/site.sh"
set -euo pipefail

refuse() {
    echo "job: $1" >&2
    exit 2
}

leave() {
    echo "job: $1"
    exit 0
}

stop() {
    leave "stopped by a signal. To go on, submit the job again${directory:+ with $directory alone}."
}

# SIGUSR1 asks the job to stop in order, whenever it comes.
signalled="" child="" directory=""
trap 'signalled=yes; [[ -z $child ]] || kill -USR1 "$child" 2>/dev/null || true' USR1

# supervise COMMAND...: runs it, and passes SIGUSR1 on to it.
# A job that is cancelled or preempted gets SIGTERM. The shell outlives the solver, which then has
# time for a checkpoint, and asks for no other job.
supervise() {
    local status terminated=""
    [[ -z $signalled ]] || stop
    "$@" &
    child=$!
    [[ -z $signalled ]] || kill -USR1 "$child"
    trap 'terminated=yes' TERM
    # A signal interrupts the wait. The last one returns the command's own status.
    while kill -0 "$child" 2>/dev/null; do
        wait "$child" || true
    done
    wait "$child" && status=0 || status=$?
    child=""
    trap - TERM
    [[ -z $terminated ]] || exit 143
    # The signal ends a command outright while it has no run to save.
    [[ -z $signalled || $status != $((128 + $(kill -l USR1))) ]] || stop
    return "$status"
}

# solve RANKS ARGUMENT...
solve() {
    local launcher
    read -ra launcher <<<"$BDNK_LAUNCHER"
    supervise "${launcher[@]}" -n "$1" "$BDNK" "${@:2}"
}

# The number of the job's tasks. Slurm sets SLURM_NTASKS for some ways of asking only, but always
# lists the tasks by node, as in "16(x3),8".
slurm_ranks() {
    local nodes ranks=0
    if [[ -n ${SLURM_NTASKS:-} ]]; then
        echo "$SLURM_NTASKS"
        return
    fi
    for nodes in ${SLURM_TASKS_PER_NODE//,/ }; do
        [[ $nodes =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]]
        ranks=$((ranks + BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
    done
    echo "$ranks"
}

# summary DIRECTORY KEY: a word or number at the top of a run's summary.json.
summary() {
    grep -o "\"$2\": *[^,}]*" "$1/summary.json" | sed -n '1s/.*: *//p' | tr -d '"'
}

# claim DIRECTORY JOB: marks a new directory as this job's. A job keeps its number when it is
# requeued, so it can tell its own earlier work, however early it was killed, from another run.
claim() {
    mkdir -p "$1"
    if [[ -z $(ls "$1") ]]; then
        echo "$2" >"$1/.job"
    elif ! grep -qsxF "$2" "$1/.job"; then
        refuse "$1 is not empty. Choose another directory, or leave out the input to continue it."
    fi
}

# advance JOB RANKS SECONDS [INPUT] DIRECTORY [section.key=value ...]
# Starts or resumes a run for the SECONDS that the job has left, or to its end if they are "".
# Sets $directory and $steps_before. If the run fails, so does the job; if its user stops it,
# the job ends.
advance() {
    local job=$1 ranks=$2 seconds=$3 input="" limit=none held
    shift 3
    if [[ -f ${1:-} ]]; then
        input=$1
        shift
    fi
    [[ -d ${1:-} || (-n ${1:-} && ! $1 =~ ^[[:alpha:]]+\.[[:alnum:]_]+\ *=) ]] ||
        refuse "expected [INPUT] DIRECTORY [section.key=value ...]"
    [[ -n $input || -d $1 ]] || refuse "$1 is neither an input file nor a run's directory"
    directory=$1
    steps_before=$(summary "$directory" steps 2>/dev/null || echo 0)
    shift
    if [[ -n $seconds ]]; then
        limit=$((seconds - BDNK_MARGIN))
        ((limit > 0)) || refuse "the job has $seconds s, no more than BDNK_MARGIN = $BDNK_MARGIN s"
    fi

    [[ -z $input ]] || claim "$directory" "$job"
    exec {held}<"$directory"
    if [[ -z $input ]]; then
        solve "$ranks" resume "$directory" "$@" time.wall_limit="$limit"
    elif [[ -e $directory/checkpoint.h5 ]]; then
        solve "$ranks" resume "$directory" time.wall_limit="$limit"
    else
        solve "$ranks" run "$input" "$@" output.directory="$directory" time.wall_limit="$limit" \
            --overwrite
    fi
    # The solver follows a directory that is moved. Whatever has the old name now is not this job's.
    [[ $directory -ef /dev/fd/$held ]] ||
        leave "$directory has been moved. If the run is unfinished, submit it under its new name."
    if [[ $(summary "$directory" status) == stopped ]]; then
        [[ -z $signalled && $(summary "$directory" reason) != signal ]] || stop
    fi
}

# Whether the run in $directory needs another job. A job whose time has gone on starting up takes
# one step, and so would the next.
unfinished() {
    [[ $(summary "$directory" status) == stopped ]] || return 1
    (($(summary "$directory" steps) > steps_before + 1)) ||
        refuse "the run stopped as soon as it had started: ask for more time"
}

# advance_in_slurm [INPUT] DIRECTORY [section.key=value ...]
# Returns once the run is finished. Until then it puts the job back in the queue.
advance_in_slurm() {
    local end seconds=""
    end=$(SLURM_TIME_FORMAT=%s squeue --noheader --jobs="$SLURM_JOB_ID" --format=%e)
    if [[ $end =~ ^[0-9]+$ ]]; then
        seconds=$((end - $(date +%s)))
    fi
    echo "job: number $SLURM_JOB_ID, turn $((${SLURM_RESTART_COUNT:-0} + 1)), $(date)"
    advance "$SLURM_JOB_ID" "$(slurm_ranks)" "$seconds" "$@"
    if unfinished; then
        scontrol requeue "$SLURM_JOB_ID"
        exit
    fi
}

# doublings N: "1,2,4,...,N"
doublings() {
    local ranks
    for ((ranks = 1; ranks < $1; ranks *= 2)); do
        printf '%d,' "$ranks"
    done
    echo "$1"
}

# scaling strong|weak CELLS [OPTION...]
scaling() {
    supervise "$BDNK_TOOLS" bench "$1" --cells "$2" --ranks "$(doublings "$(slurm_ranks)")" \
        --launcher "$BDNK_LAUNCHER" -o "$1-$SLURM_JOB_ID" "${@:3}"
}
