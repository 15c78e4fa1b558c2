#!/bin/bash
# A parameter scan as a job array: task N runs the scan's case N, counted from 0.
#
#     sbatch --ntasks=4 --array=0-2 jobs/sweep.slurm INPUT model.frame=F1,F2,F3 [OPTION...]
#
# The arguments are those of "bdnk-tools sweep". Submit it again to complete an unfinished scan.
#
# The script sets no size, which would override yours: give --ntasks, or --nodes and
# --ntasks-per-node.
#
#SBATCH --job-name=bdnk-sweep
#SBATCH --time=2:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%A_%a.log

# shellcheck source=jobs/common.sh
source "${BDNK_JOBS:?source jobs/site.sh before you submit}/common.sh"

task=${SLURM_ARRAY_TASK_ID:?submit this with --array}
supervise "$BDNK_TOOLS" sweep "$@" --index "$task" \
    --ranks "$(slurm_ranks)" --launcher "$BDNK_LAUNCHER"
