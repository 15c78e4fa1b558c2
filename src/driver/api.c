/* The functions of bdnk.h. */
#include <fenv.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>

#include "driver/run.h"
#include "models/medium_table.h"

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
    team_say_lines(&run->team, &run->notes);
    if (ok)
        run->error = (Error){STATUS_OK, ""};
    return (bdnk_status)run->error.status;
}

typedef bool Opener(bdnk_run *run, const char *path, int count, const char *const overrides[]);

static bdnk_status open_with(Opener *opener, bdnk_run *run, const char *path, int count,
                             const char *const overrides[]) {
    const Caller caller = enter(run);
    bool ok = opener(run, path, count, overrides);
    run->state = ok ? OPENED : BROKEN;
    run->cost.setup = MPI_Wtime() - run->cost.opened;
    leave(&caller);
    return conclude(run, ok);
}

bdnk_status bdnk_open(MPI_Comm comm, const char *input, int count, const char *const overrides[],
                      bdnk_run **run) {
    return bdnk_open_with(comm, input, count, overrides, NULL, NULL, run);
}

bdnk_status bdnk_open_with(MPI_Comm comm, const char *input, int count,
                           const char *const overrides[], bdnk_initial *callback, void *context,
                           bdnk_run **run) {
    *run = run_create(comm);
    (*run)->initial = (InitialData){.callback = callback, .context = context};
    return open_with(run_open, *run, input, count, overrides);
}

bdnk_status bdnk_resume(MPI_Comm comm, const char *directory, int count,
                        const char *const overrides[], bdnk_run **run) {
    *run = run_create(comm);
    return open_with(run_resume, *run, directory, count, overrides);
}

bdnk_status bdnk_check(MPI_Comm comm, const char *input, int count, const char *const overrides[],
                       int ranks, FILE *stream, bdnk_run **handle) {
    bdnk_run *run = *handle = run_create(comm);
    const Caller caller = enter(run);
    bool ok = run_read(run, input, count, overrides) && run_check(run, ranks, stream);
    initial_data_close(&run->initial);
    leave(&caller);
    return conclude(run, ok);
}

static bdnk_status repeat_failure(bdnk_run *run) {
    if (run->error.status == STATUS_OK)
        error_set(&run->error, STATUS_BAD_INPUT, "this run has only been checked: use bdnk_open");
    return (bdnk_status)run->error.status;
}

bdnk_status bdnk_execute(bdnk_run *run, int flags) {
    if (run->state == BROKEN)
        return repeat_failure(run);
    if (run->state != OPENED)
        return conclude(run, refuse(&run->error, "this run has been executed or advanced: use "
                                                 "bdnk_open or bdnk_resume again"));
    const Caller caller = enter(run);
    bool ok = run_execute(run, flags & BDNK_OVERWRITE, &stop_requested);
    run->state = ok ? MOVED : BROKEN;
    leave(&caller);
    return conclude(run, ok);
}

bdnk_status bdnk_advance(bdnk_run *run, double t) {
    if (run->state == BROKEN)
        return repeat_failure(run);
    const Caller caller = enter(run);
    bool ok = run_advance(run, t);
    leave(&caller);
    return conclude(run, ok);
}

void bdnk_block(const bdnk_run *run, int start[3], int size[3]) {
    const Block *block = run->ladder.count ? &ladder_finest(&run->ladder)->stepper.block : NULL;
    for (int d = 0; d < 3; d++) {
        const int coordinate = block ? block->grid.axis[d].coordinate : d;
        start[coordinate] = block ? block->start[d] : 0;
        size[coordinate] = block ? block->size[d] : 0;
    }
}

bdnk_status bdnk_field(bdnk_run *run, const char *name, double *values) {
    if (run->state == BROKEN)
        return repeat_failure(run);
    const Caller caller = enter(run);
    bool ok = run_field(run, name, values);
    leave(&caller);
    return conclude(run, ok);
}

void bdnk_describe(const bdnk_run *run, FILE *stream) {
    const Caller caller = enter(run);
    if (run->state != BROKEN)
        run_describe(run, stream);
    leave(&caller);
}

bdnk_status bdnk_print_eos(bdnk_run *run, FILE *stream) {
    if (run->state == BROKEN)
        return repeat_failure(run);
    const Caller caller = enter(run);
    Text table = {0};
    bool ok =
        medium_table(&run->problem.model, &table) ||
        refuse(&run->error, "this run has no equation of state that is a function of T alone");
    if (ok && run->team.rank == 0)
        fputs(table.data, stream);
    free(table.data);
    leave(&caller);
    return conclude(run, ok);
}

const char *bdnk_message(const bdnk_run *run) {
    return run->error.message;
}

double bdnk_time(const bdnk_run *run) {
    return run->ladder.count > 0 ? ladder_time(&run->ladder) : NAN;
}

void bdnk_close(bdnk_run *run) {
    if (run)
        run_free(run);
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
