#!/bin/bash
# A run that is longer than one job. It stops in time, and requeues itself until it has finished.
#
#     sbatch --ntasks=16 jobs/long.slurm INPUT DIRECTORY [section.key=value ...]   a new run
#     sbatch --ntasks=16 jobs/long.slurm DIRECTORY [section.key=value ...]         continue one
#
# The script sets no size, which would override yours: give --ntasks, or --nodes and
# --ntasks-per-node.
#
#SBATCH --job-name=bdnk
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

# shellcheck source=jobs/common.sh
source "${BDNK_JOBS:?source jobs/site.sh before you submit}/common.sh"

advance_in_slurm "$@"
