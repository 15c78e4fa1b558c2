#include "solver/lookahead.h"

#include <stdlib.h>

#include "base/allocate.h"
#include "base/units.h"

/* A change that the present state already shows is left to the state's own bound. */
static const double slack = 0.9;

/* A step is no longer than the scale and the time elapsed, so one more fold covers the last. */
static Timeline timeline_create(const Config *config, double scale, int per_fold) {
    Timeline timeline = {.start = config->start, .scale = scale, .per_fold = per_fold};
    const double folds = log(config->end - config->start + scale) - log(scale) + 1;
    timeline.intervals = (int)ceil(per_fold * folds);
    timeline.time = allocate((size_t)timeline.intervals + 1, sizeof(double));
    timeline.rate = allocate((size_t)timeline.intervals, sizeof(double));
    for (int k = 0; k <= timeline.intervals; k++)
        timeline.time[k] = timeline.start + scale * expm1((double)k / per_fold);
    return timeline;
}

/* What cannot be evaluated is refused elsewhere, if the run gets there. */
static void timeline_raise(Timeline *timeline, int k, double rate) {
    if (k >= 0 && k < timeline->intervals && isfinite(rate))
        timeline->rate[k] = fmax(timeline->rate[k], slack * rate);
}

double timeline_step(const Timeline *timeline, double factor, double t, double step) {
    if (timeline->intervals == 0)
        return step;
    const double elapsed = fmax(t - timeline->start, 0);
    step = fmin(step, elapsed + timeline->scale);
    for (int k = (int)(timeline->per_fold * log1p(elapsed / timeline->scale));
         k < timeline->intervals && timeline->time[k] < t + step; k++)
        if (factor * timeline->rate[k] * step > 1)
            step = fmax(1 / (factor * timeline->rate[k]), timeline->time[k] - t);
    return step;
}

/* The metric's functions, as logarithms but for the shift, and their derivatives in t. */
enum { FUNCTIONS = 5 };

typedef struct {
    double t, value[FUNCTIONS], growth[FUNCTIONS];
} Probe;

static Probe probe_metric(const Spacetime *spacetime, double t, double x) {
    const Metric metric = spacetime_metric(spacetime, t, x);
    const MetricFunctions f = metric.value, d_t = metric.d_t;
    return (Probe){
        t,
        {log(f.h[0]), log(f.h[1]), log(f.h[2]), log(f.lapse), f.shift * f.h[0] / f.lapse},
        {d_t.h[0] / f.h[0], d_t.h[1] / f.h[1], d_t.h[2] / f.h[2], d_t.lapse / f.lapse,
         d_t.shift * f.h[0] / f.lapse}};
}

/* The inverse of the time in which the metric changes by its own size, to first or second order.
 * The second catches a small, fast oscillation. In Milne coordinates both give 1 / t. */
static double pace_between(const Probe *early, const Probe *late) {
    const double dt = late->t - early->t;
    double mean = 0, local = 0, bend = 0;
    for (int n = 0; n < FUNCTIONS; n++) {
        mean += fabs(late->value[n] - early->value[n]) / dt;
        local += fmax(fabs(early->growth[n]), fabs(late->growth[n]));
        bend += fabs(late->growth[n] - early->growth[n]) / dt;
    }
    return fmax(fmax(mean, local), sqrt(bend));
}

static double change_between(const Probe *early, const Probe *late) {
    double change = 0;
    for (int n = 0; n < FUNCTIONS; n++)
        change += fabs(late->value[n] - early->value[n]);
    return change;
}

/* The sources are the metric's derivatives, which miss a jump. So where they do not account for the
 * change, the interval is halved until that change is either gone or a jump. Returns its time, or
 * infinity. */
static double find_jump(const Spacetime *spacetime, double x, Probe early, Probe late) {
    enum { HALVINGS = 40 };
    const double negligible = 1e-6;
    double missed = 0;
    for (int n = 0; n < FUNCTIONS; n++)
        missed += fabs(late.value[n] - early.value[n] -
                       0.5 * (early.growth[n] + late.growth[n]) * (late.t - early.t));
    for (int n = 0; n < HALVINGS && missed > negligible; n++) {
        const Probe middle = probe_metric(spacetime, 0.5 * (early.t + late.t), x);
        *(change_between(&early, &middle) > change_between(&middle, &late) ? &late : &early) =
            middle;
        missed = change_between(&early, &late);
    }
    return missed > negligible ? early.t : INFINITY;
}

/* Returns the time of the first jump, or infinity. */
static double survey_metric_at(Timeline *timeline, const Spacetime *spacetime, double x) {
    enum { PARTS = 64 }; /* an oscillation may be faster than an interval, but not than a part */
    Probe early = probe_metric(spacetime, timeline->time[0], x);
    double jump = INFINITY;
    for (int k = 0; k < timeline->intervals; k++) {
        const Probe late = probe_metric(spacetime, timeline->time[k + 1], x);
        const Probe soon = probe_metric(spacetime, early.t + (late.t - early.t) / PARTS, x);
        timeline_raise(timeline, k, pace_between(&early, &late) / MOST_CHANGE_PER_STEP);
        timeline_raise(timeline, k, pace_between(&early, &soon) / MOST_CHANGE_PER_STEP);
        jump = fmin(jump, find_jump(spacetime, x, early, late));
        early = late;
    }
    return jump;
}

static bool survey_metric(Timeline *timeline, const Problem *problem, double scale, Error *error) {
    enum { PLACES = 16, PER_FOLD = 1024, PER_FOLD_AT_EACH_PLACE = 128 };
    const Config *config = &problem->config;
    const Spacetime *spacetime = &problem->model.space.spacetime;
    const Axis *axis = &config->grid.axis[0];
    const bool varies = spacetime->kind->depends_on_x;
    *timeline = timeline_create(config, config->start > 0 ? fmin(scale, config->start) : scale,
                                varies ? PER_FOLD_AT_EACH_PLACE : PER_FOLD);
    double jump = INFINITY;
    for (int i = 0; i < (varies ? PLACES : 1); i++) {
        const double x = axis->from + (axis->to - axis->from) * (i + 0.5) / PLACES;
        jump = fmin(jump, survey_metric_at(timeline, spacetime, x));
    }
    return jump >= config->end || same_time(config, jump, config->end) ||
           refuse_key(&config->keys, "spacetime.metric", error,
                      "the metric jumps at t = %s: make it change smoothly, for instance with tanh",
                      shown('t', jump).text);
}

/* The CFL condition for what the boundaries will feed in. A face costs more than a point. */
static Timeline survey_boundaries(const Problem *problem, const Team *team, const Stepper *stepper,
                                  Edges *edges, double scale) {
    enum { PER_FOLD_AT_POINTS = 1024, PER_FOLD_ON_FACES = 16 };
    const bool line = problem->config.grid.axes == 1;
    Timeline timeline =
        timeline_create(&problem->config, scale, line ? PER_FOLD_AT_POINTS : PER_FOLD_ON_FACES);
    for (int k = 0; k <= timeline.intervals; k++) {
        const double crossing = edges_crossing_at(edges, stepper, timeline.time[k]);
        timeline_raise(&timeline, k - 1, crossing / problem->scheme.cfl);
        timeline_raise(&timeline, k, crossing / problem->scheme.cfl);
    }
    team_max(team, timeline.rate, timeline.intervals);
    return timeline;
}

bool lookahead_create(Lookahead *lookahead, const Problem *problem, const Team *team,
                      const Stepper *coarsest, Edges *edges, Error *error) {
    enum { CELLS_PER_SCALE = 16 };
    const Config *config = &problem->config;
    const double scale =
        fmin(CELLS_PER_SCALE * axis_spacing(&config->grid.axis[0]), config->end - config->start);
    *lookahead = (Lookahead){0};
    if (edges->held.memory && edges->data->depends_on_t)
        lookahead->boundaries = survey_boundaries(problem, team, coarsest, edges, scale);
    return !problem->model.space.spacetime.kind->depends_on_t ||
           team_agree(team, survey_metric(&lookahead->metric, problem, scale, error), error);
}

void lookahead_free(Lookahead *lookahead) {
    free(lookahead->metric.time);
    free(lookahead->metric.rate);
    free(lookahead->boundaries.time);
    free(lookahead->boundaries.rate);
}
