/* A program that uses PETSc and HDF5 itself, and checks that a run leaves its state as it was:
 *
 *     host_program INPUT before|after
 *
 * The second argument says when the program starts PETSc. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for feenableexcept and environ
#endif
#include <fenv.h>
#include <hdf5.h>
#include <locale.h>
#include <petscsys.h>
#include <signal.h>
#include <stdbool.h>
#include <unistd.h>

#include "bdnk.h"

#define REQUIRE(condition) require(condition, #condition)

static void require(bool holds, const char *condition) {
    if (holds)
        return;
    fprintf(stderr, "host_program: not true: %s\n", condition);
    MPI_Abort(MPI_COMM_WORLD, 3);
}

static herr_t count_error(hid_t stack, void *count) {
    (void)stack;
    ++*(int *)count;
    return 0;
}

/* It does not depend on the order of the variables. */
static unsigned long environment_hash(void) {
    unsigned long sum = 0;
    for (char **variable = environ; *variable; variable++) {
        unsigned long hash = 0;
        for (const char *c = *variable; *c; c++)
            hash = 33 * hash + (unsigned char)*c;
        sum += hash;
    }
    return sum;
}

static void run_and_resume(const char *input) {
    const char *const overrides[] = {"output.directory=hosted", "time.max_steps=5"};
    bdnk_run *run;
    REQUIRE(bdnk_open(MPI_COMM_WORLD, input, 2, overrides, &run) == BDNK_OK);
    REQUIRE(bdnk_execute(run, 0) == BDNK_OK);
    bdnk_close(run);
    REQUIRE(bdnk_resume(MPI_COMM_WORLD, "hosted", 0, NULL, &run) == BDNK_OK);
    REQUIRE(bdnk_execute(run, 0) == BDNK_OK);
    bdnk_close(run);
}

static void check_petsc(void) {
    int ranks, petsc_ranks;
    PetscBool has_option;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_size(PETSC_COMM_WORLD, &petsc_ranks);
    REQUIRE(petsc_ranks == ranks);
    REQUIRE(PetscOptionsHasName(NULL, NULL, "-fp_trap", &has_option) == 0 && has_option);
    REQUIRE(fegetexcept() & FE_DIVBYZERO);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    REQUIRE(argc == 3);
    bool before = strcmp(argv[2], "before") == 0;
    int errors = 0;
    H5Eset_auto2(H5E_DEFAULT, count_error, &errors);
    if (before)
        REQUIRE(PetscInitializeNoArguments() == 0);
    struct sigaction handler, handler_now;
    sigaction(SIGSEGV, NULL, &handler);
    unsigned long environment = environment_hash();
    int traps = fegetexcept();

    run_and_resume(argv[1]);

    sigaction(SIGSEGV, NULL, &handler_now);
    REQUIRE(handler_now.sa_handler == handler.sa_handler);
    REQUIRE(environment_hash() == environment);
    REQUIRE(fegetexcept() == traps);
    REQUIRE(uselocale((locale_t)0) == LC_GLOBAL_LOCALE);
    REQUIRE(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 0);
    REQUIRE(errors == 0);
    REQUIRE(H5Fopen("missing.h5", H5F_ACC_RDONLY, H5P_DEFAULT) < 0 && errors == 1);
    REQUIRE(PetscInitializeCalled == before);
    if (!before)
        REQUIRE(PetscInitializeNoArguments() == 0);
    check_petsc();
    PetscFinalize();
    MPI_Finalize();
    return 0;
}
