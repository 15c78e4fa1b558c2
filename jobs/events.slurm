#!/bin/bash
# Many events as a job array. Each task takes its share of them, one at a time on each of its cores.
#
#     sbatch --array=0-9 jobs/events.slurm INPUT FILE... [OPTION...]
#
# The arguments are those of "bdnk-tools events". Submit it again to complete what is left. When all
# tasks have ended, "bdnk-tools events" with the same arguments gives the averages.
#
#SBATCH --job-name=bdnk-events
#SBATCH --cpus-per-task=4
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%A_%a.log

# shellcheck source=jobs/common.sh
source "${BDNK_JOBS:?source jobs/site.sh before you submit}/common.sh"

task=${SLURM_ARRAY_TASK_ID:?submit this with --array}
((SLURM_ARRAY_TASK_COUNT == SLURM_ARRAY_TASK_MAX + 1)) ||
    refuse "the array must run from 0 without gaps, as in --array=0-9"

supervise "$BDNK_TOOLS" events "$@" --part "$task/$SLURM_ARRAY_TASK_COUNT" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}"
