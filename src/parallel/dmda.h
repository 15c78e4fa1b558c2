/* PETSc, for the files of this directory. */
#pragma once

#include <petscdmda.h>

_Static_assert(sizeof(PetscScalar) == sizeof(double), "PETSc must be built for real doubles");

/* Sizes are checked beforehand, so a failure is a fault; and it may strike one rank alone. */
static inline void petsc_check(PetscErrorCode code) {
    if (code)
        MPI_Abort(MPI_COMM_WORLD, 1);
}
