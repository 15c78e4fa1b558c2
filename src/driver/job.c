/* A job's time loop: all levels step to the next output time, the output is written, and so on. */
#include <math.h>
#include <stdlib.h>

#include "analysis/report/report.h"
#include "base/units.h"
#include "driver/disk.h"
#include "driver/forecast.h"
#include "driver/progress.h"
#include "driver/run.h"
#include "driver/schedule.h"
#include "io/directory.h"
#include "output/checkpoint.h"
#include "output/history.h"
#include "output/snapshot.h"
#include "output/surface.h"

typedef struct {
    bdnk_run *run;
    volatile sig_atomic_t *stop_requested;
    Progress progress;
    double wall_limit, max_steps, checkpoint_every;
    double checkpointed, checkpoint_cost; /* when the last one was written, and how long it took */
    double round_cost;                    /* likewise */
    const char *stop;                     /* why the job stops, once it does */
    bool unphysical;
} Job;

static bool write_checkpoint(Job *job) {
    bdnk_run *run = job->run;
    double clock = MPI_Wtime();
    if (!ladder_fetch(&run->ladder, &run->error))
        return false;
    Ledger ledger = {0};
    run_keep(run, &ledger);
    bool ok = output_is_ours(&run->output, &run->error) &&
              checkpoint_write(&run->output, &run->ladder, &run->freezeout, &ledger, &run->error);
    free(ledger.text.data);
    job->checkpointed = MPI_Wtime();
    job->checkpoint_cost = job->checkpointed - clock;
    run->cost.checkpoints += job->checkpoint_cost;
    return ok;
}

static bool write_index(bdnk_run *run) {
    return snapshot_index_write(&run->output, &run->ladder, &run->error);
}

static void take_sample(bdnk_run *run, bool ends) {
    const double clock = MPI_Wtime();
    analysis_sample(&run->analysis, &run->ladder, ends);
    run->cost.diagnostics += MPI_Wtime() - clock;
}

/* This follows the last checkpoint, so that a run which is extended has no trace of the pause. */
static bool finish(bdnk_run *run) {
    take_sample(run, true);
    freezeout_finish(&run->freezeout);
    return surface_write(&run->output, &run->freezeout, &run->error);
}

static bool write_summary(bdnk_run *run, Outcome outcome, const char *reason, Error *error) {
    Summary summary = {outcome, reason, &run->ladder, &run->analysis, &run->freezeout, &run->cost};
    return summary_write(&run->output, &summary, error);
}

static bool write_output(bdnk_run *run, OutputTime due) {
    double clock = MPI_Wtime();
    if (!output_is_ours(&run->output, &run->error) || !ladder_fetch(&run->ladder, &run->error))
        return false;
    if (due.row)
        analysis_update(&run->analysis, &run->ladder);
    bool ok = !due.row || history_append(&run->output, &run->ladder, &run->analysis, &run->error);
    double measured = MPI_Wtime();
    ok = ok && (!due.snapshot || snapshot_append(&run->output, &run->ladder, &run->error));
    run->output.last_output = due.t;
    run->cost.diagnostics += measured - clock;
    run->cost.snapshots += MPI_Wtime() - measured;
    if (!ok || !due.row)
        return ok;
    ok = analysis_admits(&run->analysis, &run->problem, &run->error);
    take_sample(run, !ok);
    return ok;
}

static bool must_stop(Job *job) {
    if (!job->stop && job->run->ladder.finest_steps >= job->max_steps)
        job->stop = "time.max_steps";
    return job->stop != NULL;
}

/* These coordinates cannot follow a star through its horizon. */
static bool has_collapsed(const bdnk_run *run) {
    const Spacetime *spacetime = &run->problem.model.space.spacetime;
    return spacetime->kind->gravitates &&
           ladder_finest(&run->ladder)->stepper.gravity->central_lapse <= spacetime->stop_lapse;
}

/* Once all of the fluid has frozen out, or a star has collapsed, that time takes the place of
 * time.end. */
static double end_of(const bdnk_run *run) {
    if (has_collapsed(run))
        return ladder_finest(&run->ladder)->t;
    return fmin(run->problem.config.end, run->freezeout.end);
}

static bool after_step(void *context) {
    Job *job = context;
    bdnk_run *run = job->run;
    bool frozen = false;
    if (freezeout_is_due(&run->freezeout)) {
        const double clock = MPI_Wtime();
        level_fetch(&run->ladder.level[run->ladder.count - 1]);
        frozen = freezeout_follow(&run->freezeout, &run->ladder);
        run->cost.diagnostics += MPI_Wtime() - clock;
    }
    return !must_stop(job) && !frozen && !has_collapsed(run) &&
           !sample_is_due(&run->analysis.validity, &run->ladder);
}

/* Does what any rank asks for. The wall limit leaves time for a round and for the last checkpoint,
 * unless that would leave none for work. */
static bool heed_interrupts(Job *job) {
    enum { NO_INTERRUPT, CHECKPOINT_DUE, OUT_OF_TIME, SIGNALLED };
    bdnk_run *run = job->run;
    const double now = MPI_Wtime();
    const double reserve = fmin(job->round_cost + 2 * job->checkpoint_cost, 0.5 * job->wall_limit);
    double interrupt = *job->stop_requested                                  ? SIGNALLED
                       : now - run->cost.opened + reserve >= job->wall_limit ? OUT_OF_TIME
                       : now - job->checkpointed >= job->checkpoint_every    ? CHECKPOINT_DUE
                                                                             : NO_INTERRUPT;
    team_max(&run->team, &interrupt, 1);
    progress_update(&job->progress, ladder_finest(&run->ladder)->t, now);
    if (interrupt >= OUT_OF_TIME && !job->stop)
        job->stop = interrupt == SIGNALLED ? "signal" : "time.wall_limit";
    return interrupt != CHECKPOINT_DUE || job->stop || write_checkpoint(job);
}

/* If a GPU has failed, that is the cause, and there is no state to explain. */
static bool take_round(Job *job, double target) {
    bdnk_run *run = job->run;
    Ladder *ladder = &run->ladder;
    if (sample_is_due(&run->analysis.validity, ladder) && !ladder_fetch(ladder, &run->error))
        return false;
    take_sample(run, false);
    const double clock = MPI_Wtime();
    const bool ok = ladder_take_round(ladder, target, &(Client){job, after_step}, &run->error);
    job->round_cost = MPI_Wtime() - clock;
    job->unphysical = !ok && ladder_fetch(ladder, &run->error);
    return ok;
}

/* A job that must stop still writes the output of a time that it has just reached. */
static bool evolve(Job *job, Outcome *outcome) {
    bdnk_run *run = job->run;
    Ladder *ladder = &run->ladder;
    const Config *config = &run->problem.config;
    *outcome = STOPPED;
    while (!same_time(config, run->output.last_output, end_of(run))) {
        const OutputTime next =
            schedule_next(config, end_of(run), run->output.last_output, ladder_reached(ladder));
        if (ladder_time(ladder) == next.t && ladder_reached(ladder) == next.t) {
            if (!write_output(run, next))
                return false;
            continue;
        }
        if (!heed_interrupts(job))
            return false;
        if (!same_time(config, ladder_time(ladder), next.t) && must_stop(job))
            return true;
        if (!take_round(job, next.t))
            return false;
    }
    *outcome = FINISHED;
    return true;
}

/* For rank 0. */
static bool claim_directory(bdnk_run *run, bool overwrite) {
    const Keys *keys = &run->problem.config.keys;
    const char *inputs[] = {keys_text(keys, "initial.file"), keys_text(keys, "eos.file")};
    Directory *directory = run->output.held;
    return run->resumed ? directory_rewind(directory, run->output.snapshots, &run->error)
                        : directory_clear(directory, overwrite, inputs, &run->error);
}

/* A resumed run already has one of its two checkpoints. The surface is forecast only if the room
 * would not hold the largest that there could be. */
static void warn_of_little_room(const bdnk_run *run) {
    const double end = end_of(run), elements = surface_elements(&run->freezeout);
    const double had = run->resumed ? checkpoint_bytes(&run->ladder, elements) : 0;
    const double at_most = freezeout_most_to_come(&run->freezeout, end);
    double room = run->team.rank == 0 ? directory_free_bytes(run->output.held) : 0;
    team_max(&run->team, &room, 1);
    Disk disk = disk_needed(&run->output, &run->ladder, end, elements + at_most);
    if (disk.most - had > room && at_most > 0) {
        const Forecast rest = forecast_rest(&run->ladder, &run->freezeout);
        disk = disk_needed(&run->output, &run->ladder, rest.end, elements + rest.elements);
    }
    if (disk.most - had > room)
        team_say(&run->team,
                 "warning: the output will take %.1f MB, but the disk of %s has %.1f MB free: make "
                 "room, or write less with output.every and output.fields",
                 (disk.most - had) / 1e6, run->output.directory, room / 1e6);
}

static bool prepare_directory(bdnk_run *run, bool overwrite) {
    return output_hold(&run->output, &run->error) &&
           on_first_rank(&run->team, claim_directory(run, overwrite), &run->error);
}

static void announce(const bdnk_run *run) {
    const Problem *problem = &run->problem;
    team_say(&run->team, "%s %s: %s kernel (%s), %.0f cells on %d level%s, %d rank%s, t = %s to %s",
             run->resumed ? "resuming" : "running", run->output.directory,
             problem->model.kernels->name, problem->gpu_code ? "GPU" : isa_names[problem->isa],
             ladder_cells(&run->ladder), run->ladder.count, run->ladder.count > 1 ? "s" : "",
             run->team.size, run->team.size > 1 ? "s" : "",
             shown('t', ladder_time(&run->ladder)).text, shown('t', end_of(run)).text);
}

static void report(bdnk_run *run, const char *stop) {
    Text text = {0};
    text_append(&text, "%s at t = %s", stop ? "stopped" : "finished",
                shown('t', ladder_time(&run->ladder)).text);
    if (stop)
        text_append(&text, " (%s)", stop);
    text_append(&text, " after %.0f steps, in %s", ladder_finest(&run->ladder)->steps,
                duration(MPI_Wtime() - run->cost.opened).text);
    if (run->ladder.cell_steps > 0)
        text_append(&text, ", at %.3g cell-steps per second",
                    run->ladder.cell_steps / ladder_seconds(&run->ladder));
    text_append(&text, "\n");
    freezeout_report(&run->freezeout, &text);
    if (has_collapsed(run))
        text_append(&text,
                    "the star has collapsed: its central lapse has reached spacetime.stop_lapse, "
                    "at the central proper time %s\n",
                    shown('t', ladder_finest(&run->ladder)->stepper.central_time).text);
    report_validity(&(Evidence){&run->analysis.validity, &run->ladder, &run->freezeout, false},
                    &text);
    char *place = output_place(&run->output);
    text_append(&text, stop ? "`bdnk resume` continues the run in %s" : "the output is in %s",
                place);
    free(place);
    team_say(&run->team, "%s", text.data);
    free(text.data);
}

/* The checkpoint stays as it was. These writes may fail too, but the first cause is the one told.
 */
static void record_failure(const Job *job) {
    bdnk_run *run = job->run;
    if (job->unphysical)
        analysis_explain(&run->analysis, &run->ladder, &run->error);
    Error first = run->error, later;
    if (!output_is_ours(&run->output, &later))
        return;
    if (job->unphysical) {
        write_index(run);
        char *path = output_path(&run->output, FAILURE_FILE);
        if (snapshot_write(&run->output, &run->ladder, FAILURE_FILE, &later))
            text_append(&run->last_words, "the last state is in %s\n", path);
        free(path);
    }
    write_summary(run, FAILED, first.message, &later);
    if (!isnan(run->analysis.last_row))
        report_validity(&(Evidence){&run->analysis.validity, &run->ladder, &run->freezeout, true},
                        &run->last_words);
    run->error = first;
}

static bool has_nothing_to_do(const bdnk_run *run) {
    const Config *config = &run->problem.config;
    if (!same_time(config, run->output.last_output, end_of(run)))
        return false;
    double finished = run->team.rank == 0 && summary_says_finished(&run->output);
    team_max(&run->team, &finished, 1);
    return finished > 0;
}

bool run_execute(bdnk_run *run, bool overwrite, volatile sig_atomic_t *stop_requested) {
    if (has_nothing_to_do(run)) {
        team_say(&run->team, "%s has already finished, at t = %s; %s", run->output.directory,
                 shown('t', ladder_time(&run->ladder)).text,
                 freezeout_is_complete(&run->freezeout) ? "all of the fluid has frozen out"
                 : has_collapsed(run)                   ? "the star has collapsed"
                                                        : "a later time.end extends it");
        return true;
    }
    const Keys *keys = &run->problem.config.keys;
    Job job = {.run = run,
               .stop_requested = stop_requested,
               .wall_limit = keys_number(keys, "time.wall_limit"),
               .max_steps = keys_number(keys, "time.max_steps"),
               .checkpoint_every = 60 * keys_number(keys, "output.checkpoint_minutes")};
    if (!ladder_use_gpu(&run->ladder, &run->error) || !prepare_directory(run, overwrite))
        return false;
    announce(run);
    freezeout_begin(&run->freezeout);
    warn_of_little_room(run);
    analysis_begin(&run->analysis, &run->ladder);
    job.progress =
        progress_create(run->team.rank != 0, ladder_time(&run->ladder), end_of(run), MPI_Wtime());
    /* The first checkpoint precedes all other output, so whatever a kill leaves can be resumed. A
     * resumed job writes one too, which keeps its new keys and shows what a checkpoint costs. */
    Outcome outcome = FAILED;
    bool ok = write_checkpoint(&job) &&
              history_rewind(&run->output, &run->ladder, &run->analysis, &run->error) &&
              write_index(run) && evolve(&job, &outcome) && write_checkpoint(&job) &&
              write_index(run) && (outcome == STOPPED || finish(run));
    progress_clear(&job.progress);
    *stop_requested = 0;
    if (!ok) {
        record_failure(&job);
        return false;
    }
    const char *stop = outcome == STOPPED ? job.stop : NULL;
    const char *end = freezeout_is_complete(&run->freezeout) ? "freezeout"
                      : has_collapsed(run)                   ? "collapse"
                                                             : "time.end";
    if (!write_summary(run, outcome, stop ? stop : end, &run->error))
        return false;
    report(run, stop);
    return true;
}
