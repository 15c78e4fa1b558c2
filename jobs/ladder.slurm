#!/bin/bash
# A convergence study: a ladder of LEVELS resolutions, requeued until it has finished, then plotted.
#
#     sbatch --ntasks=128 jobs/ladder.slurm LEVELS INPUT DIRECTORY [section.key=value ...]
#
# First see what it will need, and how many ranks it can use:
#
#     bdnk check INPUT ladder.levels=LEVELS
#
# The script sets no size, which would override yours: give --ntasks, or --nodes and
# --ntasks-per-node.
#
#SBATCH --job-name=bdnk-ladder
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

# shellcheck source=jobs/common.sh
source "${BDNK_JOBS:?source jobs/site.sh before you submit}/common.sh"

[[ $# -ge 3 && -f $2 ]] || refuse "expected LEVELS INPUT DIRECTORY [section.key=value ...]"
advance_in_slurm "${@:2}" ladder.levels="$1"
supervise "$BDNK_TOOLS" plot "$directory" -o "$directory/ladder.png"
