#!/bin/bash
# A run that is longer than one job. It stops in time, and requeues itself until it has finished.
#
#     sbatch jobs/long.slurm INPUT DIRECTORY [section.key=value ...]   a new run
#     sbatch jobs/long.slurm DIRECTORY [section.key=value ...]         continue one
#
#SBATCH --job-name=bdnk
#SBATCH --ntasks=16
#SBATCH --time=4:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

# shellcheck source=jobs/common.sh
source "${BDNK_JOBS:?source jobs/site.sh before you submit}/common.sh"

advance_in_slurm "$@"
