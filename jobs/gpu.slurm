#!/bin/bash
# A run on GPUs, with one rank for each, requeued until it has finished.
#
#     sbatch --ntasks=4 --gpus-per-task=1 jobs/gpu.slurm INPUT DIRECTORY [section.key=value ...]
#
# It needs a build with -DBDNK_GPU=ON. To continue a run, on whichever device it began, leave out
# the INPUT. First see how much of each GPU's memory it will need:
#
#     bdnk check INPUT scheme.device=gpu --ranks 4
#
#SBATCH --job-name=bdnk-gpu
#SBATCH --time=02:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

# shellcheck source=jobs/common.sh
source "${BDNK_JOBS:?source jobs/site.sh before you submit}/common.sh"

advance_in_slurm "$@" scheme.device=gpu
