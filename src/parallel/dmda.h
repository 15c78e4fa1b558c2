/* PETSc, for the files of this directory. */
#pragma once

#include <petscdmda.h>
#include <petscsf.h>

#include "mesh/grid.h"

/* Sizes are checked beforehand, so a failure is a fault; and it may strike one rank alone. */
static inline void petsc_check(PetscErrorCode code) {
    if (code)
        MPI_Abort(MPI_COMM_WORLD, 1);
}

static inline DMBoundaryType dmda_boundary(const Axis *axis) {
    return axis_periodic(axis) ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED;
}

/* PETSc is up from the first acquire to the last release. One that the host started is left up. */
void petsc_acquire(void);
void petsc_release(void);
