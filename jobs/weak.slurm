#!/bin/bash
# Weak scaling: CELLS cells per rank, on 1, 2, 4, ... ranks, up to all of the job's.
#
#     sbatch --ntasks=128 jobs/weak.slurm [CELLS [OPTION...]]
#
# The options are those of "bdnk-tools bench weak". The table and plot go to weak-JOB/.
#
# The script sets no size, which would override yours: give --ntasks, or --nodes and
# --ntasks-per-node.
#
#SBATCH --job-name=bdnk-weak
#SBATCH --exclusive
#SBATCH --time=0:30:00
#SBATCH --output=%x-%j.log

# shellcheck source=jobs/common.sh
source "${BDNK_JOBS:?source jobs/site.sh before you submit}/common.sh"

scaling weak "${1:-48000}" "${@:2}"
