#include "parallel/dmda.h"

#include <stdbool.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "base/text.h"

static int users;
static bool ours;
static MPI_Comm hosts_world;

/* PETSc starts on each rank by itself, so that runs may use any communicator. It catches no signal,
 * and sees none of the options that files and the environment hold for other programs. */
static void start(void) {
    static const char *const variables[] = {"PETSC_OPTIONS", "PETSC_OPTIONS_YAML"};
    static char *arguments[] = {"bdnk", "-skip_petscrc", "-no_signal_handler", NULL};
    char *hidden[COUNT_OF(variables)];
    for (int i = 0; i < COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i]);
        hidden[i] = value ? string_copy(value) : NULL;
        unsetenv(variables[i]);
    }
    int count = COUNT_OF(arguments) - 1;
    char **values = arguments;
    hosts_world = PETSC_COMM_WORLD;
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    petsc_check(PetscInitialize(&count, &values, NULL, NULL));
    for (int i = 0; i < COUNT_OF(variables); i++) {
        if (hidden[i])
            setenv(variables[i], hidden[i], 1);
        free(hidden[i]);
    }
}

void petsc_acquire(void) {
    if (users++ > 0)
        return;
    PetscBool started;
    petsc_check(PetscInitialized(&started));
    ours = !started;
    if (ours)
        start();
}

void petsc_release(void) {
    if (--users > 0 || !ours)
        return;
    petsc_check(PetscFinalize());
    PETSC_COMM_WORLD = hosts_world;
}
