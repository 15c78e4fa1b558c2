/* The time loop: all levels step to the next output time, the output is written, and so on. */
#include <math.h>
#include <stdlib.h>

#include "base/allocate.h"
#include "driver/progress.h"
#include "driver/run.h"
#include "driver/schedule.h"
#include "io/directory.h"

typedef struct {
    bdnk_run *run;
    volatile sig_atomic_t *stop_requested;
    Progress progress;
    double checkpointed, checkpoint_cost; /* when the last one was written, and how long it took */
    const char *stop;                     /* why the job stops, once it does */
    bool unphysical;
} Job;

static bool write_checkpoint(Job *job) {
    double clock = MPI_Wtime();
    bool ok = checkpoint_write(job->run);
    job->checkpointed = MPI_Wtime();
    job->checkpoint_cost = job->checkpointed - clock;
    job->run->seconds.checkpoints += job->checkpoint_cost;
    return ok;
}

static bool write_snapshot(bdnk_run *run, double t) {
    enum { INDEX_EVERY = 100 }; /* a long index is rewritten less often */
    Record *record = &run->record;
    char *name = string_format(SNAPSHOT_FILE, record->snapshots);
    bool ok = snapshot_write(run, name, &run->error);
    free(name);
    if (!ok)
        return false;
    record->snapshot_times =
        reallocate(record->snapshot_times, (size_t)record->snapshots + 1, sizeof(double));
    record->snapshot_times[record->snapshots++] = t;
    return record->snapshots % (1 + record->snapshots / INDEX_EVERY) != 0 ||
           snapshot_index_write(run);
}

static void observe_levels(bdnk_run *run) {
    for (int depth = 0; depth < run->ladder.count; depth++)
        level_observe(&run->ladder.level[depth]);
}

static bool write_output(bdnk_run *run, OutputTime output) {
    double clock = MPI_Wtime();
    for (int depth = 0; depth < run->ladder.count; depth++)
        run->ladder.level[depth].t = output.t;
    observe_levels(run);
    bool ok = !output.row || history_append(run);
    double measured = MPI_Wtime();
    ok = ok && (!output.snapshot || write_snapshot(run, output.t));
    run->record.last_output = output.t;
    run->seconds.diagnostics += measured - clock;
    run->seconds.snapshots += MPI_Wtime() - measured;
    return ok;
}

/* The wall limit leaves time for the last checkpoint, unless that would leave none for work. */
static Interrupt own_interrupt(const Job *job, double now) {
    const Config *config = &job->run->problem.config;
    double reserve = fmin(2 * job->checkpoint_cost, 0.5 * config->wall_limit);
    if (*job->stop_requested)
        return SIGNALLED;
    if (now - job->run->opened + reserve >= config->wall_limit)
        return OUT_OF_TIME;
    return now - job->checkpointed >= 60 * config->checkpoint_minutes ? CHECKPOINT_DUE
                                                                      : NO_INTERRUPT;
}

static bool take_step(Job *job, Level *level, double target) {
    bdnk_run *run = job->run;
    double now = MPI_Wtime();
    progress_update(&job->progress, level->t, now);
    Interrupt interrupt = own_interrupt(job, now);
    job->unphysical =
        !ladder_step(&run->ladder, level, target, &interrupt, &run->seconds, &run->error);
    run->cell_steps += grid_cells(&level->stepper.block.grid);
    run->finest_steps += level == ladder_finest(&run->ladder);
    if (interrupt == SIGNALLED || interrupt == OUT_OF_TIME)
        job->stop = interrupt == SIGNALLED ? "signal" : "time.wall_limit";
    return !job->unphysical && (interrupt != CHECKPOINT_DUE || write_checkpoint(job));
}

/* The level that is furthest behind goes next, so that a stop finds them all near one time. */
static bool evolve(Job *job, Outcome *outcome) {
    bdnk_run *run = job->run;
    const Config *config = &run->problem.config;
    *outcome = FINISHED;
    while (!same_time(config, run->record.last_output, config->end)) {
        OutputTime next = schedule_next(config, run->record.last_output, run_reached(run));
        while (!same_time(config, run_time(run), next.t)) {
            if (!job->stop && run->finest_steps >= config->max_steps)
                job->stop = "time.max_steps";
            if (job->stop) {
                *outcome = STOPPED;
                return true;
            }
            if (!take_step(job, &run->ladder.level[ladder_laggard(&run->ladder)], next.t))
                return false;
        }
        if (!write_output(run, next))
            return false;
    }
    return true;
}

static bool prepare_directory(Job *job, bool overwrite) {
    bdnk_run *run = job->run;
    Error *error = &run->error;
    const char *inputs[] = {run->problem.config.initial_file, run->problem.config.eos_file};
    bool ok = on_first_rank(
        run, run->resumed ? directory_rewind(run->directory, run->record.snapshots, error)
                          : directory_create(run->directory, error) &&
                                directory_lock(run->directory, &run->lock, error) &&
                                directory_clear(run->directory, overwrite, inputs, error));
    if (ok && run->lock < 0)
        team_say(&run->team,
                 "warning: the file system of %s has no locks: see to it that no other "
                 "job writes there",
                 run->directory);
    return ok;
}

static void announce(const bdnk_run *run) {
    const Problem *problem = &run->problem;
    team_say(&run->team, "%s %s: %s kernel (%s), %.0f cells on %d level%s, %d rank%s, t = %g to %g",
             run->resumed ? "resuming" : "running", run->directory, problem->model.kernels.name,
             isa_names[problem->isa], run_cells(run), run->ladder.count,
             run->ladder.count > 1 ? "s" : "", run->team.size, run->team.size > 1 ? "s" : "",
             run_time(run), problem->config.end);
}

static void report(bdnk_run *run, const char *stop) {
    Text text = {0};
    text_append(&text, "%s at t = %g", stop ? "stopped" : "finished", run_time(run));
    if (stop)
        text_append(&text, " (%s)", stop);
    text_append(&text, " after %.0f steps, in %s", ladder_finest(&run->ladder)->steps,
                duration(MPI_Wtime() - run->opened).text);
    if (run->cell_steps > 0)
        text_append(&text, ", at %.3g cell-steps per second",
                    run->cell_steps / stepping_seconds(&run->seconds));
    text_append(&text, "\n");
    validity_report(&run->record.validity, &run->problem, &text);
    text_append(&text, stop ? "`bdnk resume` continues the run in %s" : "the output is in %s",
                run->directory);
    team_say(&run->team, "%s", text.data);
    free(text.data);
}

/* The checkpoint stays as it was. These writes may fail too, but the first cause is the one told.
 */
static void record_failure(const Job *job) {
    bdnk_run *run = job->run;
    Error first = run->error, later;
    if (job->unphysical) {
        observe_levels(run);
        snapshot_index_write(run);
        if (snapshot_write(run, FAILURE_FILE, &later))
            team_say(&run->team, "the last state is in %s/" FAILURE_FILE, run->directory);
    }
    summary_write(run, FAILED, first.message, &later);
    run->error = first;
}

static bool has_nothing_to_do(const bdnk_run *run) {
    const Config *config = &run->problem.config;
    if (!same_time(config, run->record.last_output, config->end))
        return false;
    double finished = run->team.rank == 0 && summary_says_finished(run);
    team_max(&run->team, &finished, 1);
    return finished > 0;
}

bool run_evolve(bdnk_run *run, bool overwrite, volatile sig_atomic_t *stop_requested) {
    if (has_nothing_to_do(run)) {
        team_say(&run->team, "%s has already finished, at t = %g; a later time.end extends it",
                 run->directory, run_time(run));
        return true;
    }
    Job job = {.run = run, .stop_requested = stop_requested};
    if (!prepare_directory(&job, overwrite))
        return false;
    announce(run);
    job.progress =
        progress_create(run->team.rank != 0, run_time(run), run->problem.config.end, MPI_Wtime());
    /* The first checkpoint precedes all other output, so whatever a kill leaves can be resumed. A
     * resumed job writes one too, which keeps its new keys and shows what a checkpoint costs. */
    Outcome outcome = FAILED;
    bool ok = write_checkpoint(&job) && history_rewind(run) && snapshot_index_write(run) &&
              evolve(&job, &outcome) && write_checkpoint(&job) && snapshot_index_write(run);
    progress_clear(&job.progress);
    *stop_requested = 0;
    if (!ok) {
        record_failure(&job);
        return false;
    }
    const char *stop = outcome == STOPPED ? job.stop : NULL;
    if (!summary_write(run, outcome, stop ? stop : "time.end", &run->error))
        return false;
    report(run, stop);
    return true;
}
