/* Linked into sanitized programs, so that the check for leaks covers our own code.
 *
 * Open MPI leaks from modules that it unloads as it ends, which no suppression can then name. So
 * what it allocates as it starts is ignored, and the check is made before it ends. */
#include <mpi.h>

// NOLINTNEXTLINE(bugprone-reserved-identifier): LeakSanitizer's, whose header the linter may lack
void __lsan_disable(void), __lsan_enable(void), __lsan_do_leak_check(void);

int MPI_Init(int *argc, char ***argv) {
    __lsan_disable();
    int status = PMPI_Init(argc, argv);
    __lsan_enable();
    return status;
}

int MPI_Finalize(void) {
    __lsan_do_leak_check();
    return PMPI_Finalize();
}
