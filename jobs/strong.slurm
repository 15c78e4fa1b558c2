#!/bin/bash
# Strong scaling: one grid of CELLS cells on 1, 2, 4, ... ranks, up to all of the job's.
#
#     sbatch --ntasks=128 jobs/strong.slurm [CELLS [OPTION...]]
#
# The options are those of "bdnk-tools bench strong". The table and plot go to strong-JOB/.
#
# The script sets no size, which would override yours: give --ntasks, or --nodes and
# --ntasks-per-node.
#
#SBATCH --job-name=bdnk-strong
#SBATCH --exclusive
#SBATCH --time=0:30:00
#SBATCH --output=%x-%j.log

# shellcheck source=jobs/common.sh
source "${BDNK_JOBS:?source jobs/site.sh before you submit}/common.sh"

scaling strong "${1:-4800001}" "${@:2}"
