# What differs from one cluster to the next. Edit this file, and source it before submitting:
#
#     source jobs/site.sh
#
# sbatch then sees the account and the partition, and each job reads the file again as it starts.
# shellcheck shell=bash

# Where to submit, with Slurm.
# export SBATCH_ACCOUNT=my_project
# export SBATCH_PARTITION=compute

# The environment that bdnk was built in.
# module load gcc openmpi petsc hdf5-parallel python

# The command that starts MPI programs, less its "-n RANKS". Many sites want "srun --mpi=pmix".
export BDNK_LAUNCHER=${BDNK_LAUNCHER:-mpirun}

# How many seconds before its time limit a job stops: enough to start up and to write a checkpoint.
export BDNK_MARGIN=${BDNK_MARGIN:-300}

# This directory, by which a job finds it: the scheduler runs a copy of the script, elsewhere.
BDNK_JOBS=$(cd "$(dirname "${BASH_SOURCE[0]:-$0}")" && pwd)
export BDNK_JOBS

# The programs: those of the checkout or installation that holds this directory, or those on PATH.
if [[ -x $BDNK_JOBS/../tools/bdnk-tools ]]; then
    export BDNK=${BDNK:-$BDNK_JOBS/../build/bdnk}
    export BDNK_TOOLS=${BDNK_TOOLS:-$BDNK_JOBS/../tools/bdnk-tools}
elif [[ -x $BDNK_JOBS/../../../bin/bdnk-tools ]]; then
    export BDNK=${BDNK:-$BDNK_JOBS/../../../bin/bdnk}
    export BDNK_TOOLS=${BDNK_TOOLS:-$BDNK_JOBS/../../../bin/bdnk-tools}
else
    export BDNK=${BDNK:-bdnk} BDNK_TOOLS=${BDNK_TOOLS:-bdnk-tools}
fi
