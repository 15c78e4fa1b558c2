/* The functions of bdnk.h. */
#include <fenv.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "base/machine.h"
#include "driver/run.h"

static volatile sig_atomic_t stop_requested;

/* What the calling program has set, and gets back. */
typedef struct {
    locale_t locale;
    fenv_t arithmetic;
} Caller;

/* Numbers are read and written with decimal points. Arithmetic rounds to nearest and traps nothing:
 * the kernels compute on padding, and an infinity is how they report a bad state. */
static Caller enter(const bdnk_run *run) {
    message_units_use(run->units);
    Caller caller = {.locale = uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0))};
    fegetenv(&caller.arithmetic);
    fesetenv(FE_DFL_ENV);
    return caller;
}

static void leave(const Caller *caller) {
    fesetenv(&caller->arithmetic);
    freelocale(uselocale(caller->locale));
}

static bdnk_status conclude(bdnk_run *run, bool ok) {
    run_print_notes(run);
    if (ok)
        run->error = (Error){STATUS_OK, ""};
    return (bdnk_status)run->error.status;
}

typedef bool Opener(bdnk_run *run, const char *path, int count, const char *const overrides[]);

static bdnk_status open_with(Opener *opener, MPI_Comm comm, const char *path, int count,
                             const char *const overrides[], bdnk_run **handle) {
    bdnk_run *run = *handle = allocate(1, sizeof *run);
    const Caller caller = enter(run);
    run->cost.opened = MPI_Wtime();
    run->cost.startup_bytes = machine_peak_bytes();
    run->team = team_create(comm);
    run->output = (Output){.team = &run->team, .last_output = NAN};
    analysis_create(&run->analysis);
    run->ready = opener(run, path, count, overrides);
    run->cost.setup = MPI_Wtime() - run->cost.opened;
    leave(&caller);
    return conclude(run, run->ready);
}

bdnk_status bdnk_open(MPI_Comm comm, const char *input, int count, const char *const overrides[],
                      bdnk_run **run) {
    return open_with(run_open, comm, input, count, overrides, run);
}

bdnk_status bdnk_resume(MPI_Comm comm, const char *directory, int count,
                        const char *const overrides[], bdnk_run **run) {
    return open_with(run_resume, comm, directory, count, overrides, run);
}

bdnk_status bdnk_execute(bdnk_run *run, int flags) {
    if (!run->ready && run->error.status != STATUS_OK)
        return (bdnk_status)run->error.status;
    const Caller caller = enter(run);
    bool ok = run->ready ? run_execute(run, flags & BDNK_OVERWRITE, &stop_requested)
                         : refuse(&run->error, "this run has been executed: use bdnk_resume");
    run->ready = false;
    leave(&caller);
    return conclude(run, ok);
}

void bdnk_describe(const bdnk_run *run, FILE *stream) {
    const Caller caller = enter(run);
    if (run->error.status == STATUS_OK)
        run_describe(run, stream);
    leave(&caller);
}

const char *bdnk_message(const bdnk_run *run) {
    return run->error.message;
}

double bdnk_time(const bdnk_run *run) {
    return run->ladder.count > 0 ? ladder_time(&run->ladder) : NAN;
}

void bdnk_close(bdnk_run *run) {
    if (!run)
        return;
    freezeout_free(&run->freezeout);
    ladder_free(&run->ladder);
    problem_free(&run->problem);
    output_free(&run->output);
    team_free(&run->team);
    free(run);
}

void bdnk_request_stop(void) {
    stop_requested = 1;
}

void bdnk_print_keys(FILE *stream) {
    const Catalogue catalogue = run_catalogue();
    catalogue_print(&catalogue, stream);
}

const char *bdnk_version(void) {
    return BDNK_VERSION;
}
