#include "analysis/report/sampling.h"

/* While light crosses the first axis, and after that in each e-fold of time. */
enum { SAMPLES = 64 };

/* A start relaxes fast. So the interval begins this many times shorter, and grows with the time:
 * more slowly on a ladder, which must date its fronts. */
enum { DENSER_AT_START = 16 };

static double regular_interval(const Level *level) {
    const Config *config = &level->problem->config;
    const double crossing = config->grid.axis[0].to - config->grid.axis[0].from;
    return fmax(crossing, level->t - config->start) / SAMPLES;
}

static bool has_reached_next(const Validity *validity, const Level *level) {
    return !(level->t < validity->next_sample);
}

bool sample_is_due(const Validity *validity, const Ladder *ladder) {
    const Level *finest = ladder_finest(ladder);
    return has_reached_next(validity, finest) || dissipation_is_due(&validity->dissipation, finest);
}

/* Q is the better test of the grid. Where some fluid is too cold to judge, or is repaired, the
 * entropy's balance would mostly be that of the rim. */
static bool balances_entropy(const Ladder *ladder) {
    const Problem *problem = ladder->problem;
    return ladder->count < 3 && problem->model.entropy.production > 0 &&
           validity_T_min(problem) == 0 &&
           !keys_is(&problem->config.keys, "regulator.enabled", "on");
}

/* The next level is less than one of its steps behind, in which no front leaves its patch. */
static Fronts compare_fronts(const Ladder *ladder, const Profile *fine) {
    const Level *next = &ladder->level[ladder->count - 2];
    Profile coarse = profile_create(next, fine->T_min);
    profile_fill(&coarse);
    const Fronts fronts = find_fronts(fine, &coarse, NO_PEAK.position);
    profile_free(&coarse);
    return fronts;
}

static void judge(Validity *validity, const Ladder *ladder, double initial_total, double weight,
                  bool with_fronts) {
    const Level *finest = ladder_finest(ladder);
    Profile profile = profile_create(finest, validity_T_min(ladder->problem));
    Measures measures;
    Fronts fronts;
    measure(&profile, initial_total, NULL, &measures);
    with_fronts = with_fronts && ladder->count > 1 && level_lives(finest - 1);
    if (with_fronts)
        fronts = compare_fronts(ladder, &profile);
    profile_free(&profile);
    validity_note(validity, ladder->problem, finest->t, weight, &measures,
                  with_fronts ? &fronts : NULL);
    kinks_note(&validity->kinks, finest, measures.slope);
}

/* In its first steps a jump spreads so fast that the next level's lag would hide it. */
void sample_take(Validity *validity, const Ladder *ladder, double initial_total, bool ends) {
    enum { LAG_FORGOTTEN = 16 };
    const Level *finest = ladder_finest(ladder);
    if (dissipation_is_due(&validity->dissipation, finest))
        dissipation_end_sample(&validity->dissipation, finest);
    if (!has_reached_next(validity, finest) && (!ends || finest->t == validity->last_sample))
        return;
    const double regular = regular_interval(finest);
    const double elapsed = finest->t - ladder->problem->config.start;
    const double early = elapsed / (ladder->count > 1 ? DENSER_AT_START : 4);
    const double interval =
        fmax(fmin(regular, fmax(early, regular / DENSER_AT_START)), finest->longest_step);
    const double weight = ends ? 0 : interval / regular;
    validity->last_sample = finest->t;
    validity->next_sample = finest->t + interval;
    if (!validity_covers(ladder->problem, finest->t))
        return;
    judge(validity, ladder, initial_total, weight,
          ends || elapsed == 0 || finest->steps >= LAG_FORGOTTEN);
    if (!ends && balances_entropy(ladder))
        dissipation_begin_sample(&validity->dissipation, finest, weight);
}
