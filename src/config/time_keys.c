/* The sections [time] and [output]. */
#include "base/units.h"
#include "config/subjects.h"

/* clang-format off */
static const Option options[] = {
    {KEY("time.start", NUMBER, "0", "the initial time")},
    {KEY("time.end", NUMBER, "(required)", "the final time"), .flags = RESUMABLE},
    {KEY("time.wall_limit", DURATION, "none",
         "stop with a checkpoint when a job has run this long"),
     POSITIVE(OR_NONE | RESUMABLE | OF_JOB)},
    {KEY("time.max_dt", NUMBER, "none", "a cap on the coarsest level's step"),
     POSITIVE(OR_NONE | RESUMABLE)},
    {KEY("time.max_steps", INTEGER, "none",
         "stop with a checkpoint after this many steps of the finest level in this job"),
     .low = 0, .high = INFINITY, .flags = OR_NONE | RESUMABLE | OF_JOB | ONE_JOB},
    {KEY("output.directory", PATH, "(the input's name without .ini)",
         "where the run is written"),
     .flags = OF_JOB | ONE_JOB},
    {KEY("output.every", NUMBER, "(a tenth of the run)", "the time between snapshots"),
     POSITIVE(OR_NONE | RESUMABLE)},
    {KEY("output.series_every", NUMBER, "(a tenth of every, adapted to the steps and to a freeze-out)",
         "the time between rows of the CSV files; none keeps the first and the last"),
     POSITIVE(OR_NONE | RESUMABLE)},
    {KEY("output.fields", STRING, "all", "the fields in snapshots, as in: eps, vx")},
    {KEY("output.checkpoint_minutes", NUMBER, "30",
         "wall-clock minutes between checkpoints"),
     POSITIVE(OR_NONE | RESUMABLE | OF_JOB)},
    {KEY("output.message_units", WORD, "(GeV; Msun for a star)",
         "of messages, never of files: fm is fm and MeV, and km is km and ms"),
     ONE_OF("GeV", "fm", "Msun", "km"), .flags = RESUMABLE | OF_JOB},
    {0}};
/* clang-format on */

static bool check_cadence(const Keys *keys, const char *key, int limit, Error *error) {
    const double start = keys_number(keys, "time.start"), end = keys_number(keys, "time.end");
    const double every = keys_number(keys, key), count = (end - start) / every;
    if (count >= limit)
        return refuse_key(keys, key, error, "that is %.3g outputs; the limit is %d", count + 1,
                          limit);
    return every > 1e-10 * fmax(fabs(start), fabs(end)) ||
           refuse_key(keys, key, error, "that is too short to tell the times apart");
}

static bool complete_units(Keys *keys, Error *error) {
    static const char key[] = "output.message_units";
    const bool stellar = keys->constants.stellar;
    return keys_default(keys, key, stellar ? "Msun" : "GeV", error) &&
           (stellar == (keys_index(keys, key) >= IN_SOLAR_MASSES) ||
            refuse_key(keys, key, error, "a star takes Msun or km, and all else GeV or fm"));
}

/* The default of output.series_every waits until the length of a step is known. */
static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    if (!keys_has(keys, "time.end"))
        return refuse_missing(keys, error, "time.end is required");
    double start = keys_number(keys, "time.start"), span = keys_number(keys, "time.end") - start;
    if (!(span > 0 && isfinite(span)))
        return refuse_key(keys, "time.end", error, "it must be later than time.start = %g", start);
    return complete_units(keys, error) &&
           keys_default(keys, "output.every", decimal(span / 10).text, error) &&
           check_cadence(keys, "output.every", MAX_SNAPSHOTS, error) &&
           (!keys_has(keys, "output.series_every") ||
            check_cadence(keys, "output.series_every", MAX_SERIES_ROWS, error));
}

const KeySet time_keys = {options, complete};
