#include "analysis/measures.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/eccentricity.h"
#include "base/allocate.h"

/* A column takes up to three fields. */
enum { FIELD, PER, ACROSS, PARTS };

typedef struct {
    const Level *level;
    const Profile *profile;
    Selection selection;
    int place[MAX_COLUMNS_OF_MODEL][PARTS];   /* in the selection, or -1 */
    int volume, temperature;                  /* likewise */
    int thermometers, thermometer[MAX_SLOTS]; /* likewise, those that validity.T_min applies to */
    double *dx;                               /* the weights along the first axis */

    /* After the columns' come those of the temperature and of its negative. */
    Maximum maxima[MAX_COLUMNS_OF_MODEL + 1][2];

    /* A judged extreme sums what lies beyond its two thresholds. The last row sums what is judged.
     */
    double sums[MAX_COLUMNS_OF_MODEL + 1][PARTS];
} Tallies;

/* Energy is conserved to 1e-12, which a plain sum over millions of cells would hide. */
static double conserved_total(const Tallies *tallies, int v) {
    const Block *block = &tallies->level->stepper.block;
    long double total = 0;
    for (int k = 0; k < block->size[2]; k++)
        for (int j = 0; j < block->size[1]; j++) {
            const double *q = field_at(&tallies->level->stepper.state[0], v, 0, j, k);
            long double row = 0;
            for (int i = 0; i < block->size[0]; i++)
                row += (long double)q[i] * tallies->dx[i];
            total += row * block_weight(block, 1, j) * block_weight(block, 2, k);
        }
    return (double)total;
}

static int parts_of(Statistic statistic) {
    switch (statistic) {
    case LARGEST:
    case SMALLEST:
    case INNER_MEAN:
    case INTEGRAL:
    case CENTRAL:
    case TOTAL_SHARE:
        return 1;
    case INNER_RATIO:
    case SHARE:
        return 2;
    case ANISOTROPY:
        return 3;
    default:
        return 0;
    }
}

static int select_role(Tallies *tallies, unsigned role) {
    const Model *model = &tallies->level->problem->model;
    const int field = model_find_role(model, role);
    return field < 0 ? -1 : selection_add(&tallies->selection, model, field);
}

static bool has_criteria(const Model *model) {
    bool any = false;
    for (int c = 0; c < model->columns; c++)
        any |= model->column[c].judgement.criterion != NULL;
    return any;
}

static void tallies_begin(Tallies *tallies, const Profile *profile) {
    const Model *model = &profile->level->problem->model;
    const Block *block = &profile->level->stepper.block;
    *tallies = (Tallies){.level = profile->level,
                         .profile = profile,
                         .selection = profile->selection,
                         .dx = allocate((size_t)block->size[0], sizeof(double))};
    for (int i = 0; i < block->size[0]; i++)
        tallies->dx[i] = block_weight(block, 0, i);
    tallies->volume = select_role(tallies, CELL_VOLUME);
    tallies->temperature = select_role(tallies, TEMPERATURE);
    for (int f = 0; f < model->observables && profile->T_min > 0; f++)
        if (model->observable[f].roles & TEMPERATURE && has_criteria(model))
            tallies->thermometer[tallies->thermometers++] =
                selection_add(&tallies->selection, model, f);
    for (int c = 0; c < model->columns; c++) {
        const HistoryColumn *column = &model->column[c];
        const int fields[PARTS] = {column->field, column->per, column->across};
        for (int p = 0; p < PARTS; p++)
            tallies->place[c][p] = p < parts_of(column->statistic)
                                       ? selection_add(&tallies->selection, model, fields[p])
                                       : -1;
    }
    for (int c = 0; c <= model->columns; c++)
        tallies->maxima[c][0] = tallies->maxima[c][1] = NO_MAXIMUM;
}

/* The part of a strip that lies in no absorbing layer, and at least so many points from the edges
 * of the grid. */
static Range inner_part(const Block *block, const Strip *strip, int depth) {
    int from = 0, to = strip->length;
    for (int d = 0; d < block->grid.axes; d++) {
        const Axis *axis = &block->grid.axis[d];
        const int first = block->start[d] + strip->index[d];
        const int begin = clamp_index(axis_layer_points(axis, LOWER), depth, axis->cells);
        const int end =
            axis->cells - clamp_index(axis_layer_points(axis, UPPER), depth, axis->cells);
        if (axis_periodic(axis))
            continue;
        if (d > 0 && (first < begin || first >= end))
            return (Range){0, 0};
        from = d > 0 ? from : clamp_index(begin - first, 0, to);
        to = d > 0 ? to : clamp_index(end - first, from, to);
    }
    return (Range){from, to - from};
}

/* A strip, with what each of its points counts for. */
typedef struct {
    const Strip *strip;
    double point; /* the number of the first */
    Row weight;
    Row judged;  /* 1, or NaN for a point that is cold or in an absorbing layer */
    Row content; /* of the first conserved quantity, or 0 for such a point */
    bool any_judged;
} Sample;

static void weigh(const Tallies *tallies, const Strip *strip, const Observation *seen,
                  Sample *sample) {
    const Stepper *stepper = &tallies->level->stepper;
    const int *at = strip->index, n = strip->length;
    const double area =
        block_weight(&stepper->block, 1, at[1]) * block_weight(&stepper->block, 2, at[2]);
    const double *density = field_point(&stepper->state[0], 0, at), T_min = tallies->profile->T_min;
    const Range inner = inner_part(&stepper->block, strip, 0);
    sample->strip = strip;
    sample->point = point_number(&stepper->block, strip);
    for (int i = 0; i < n; i++) {
        sample->weight[i] = tallies->dx[at[0] + i] * area;
        sample->judged[i] = i >= inner.first && i < inner.first + inner.count ? 1 : NAN;
    }
    for (int k = 0; k < tallies->thermometers; k++) {
        const double *T = seen->field[tallies->thermometer[k]];
        for (int i = 0; i < n; i++)
            sample->judged[i] = T[i] < T_min ? NAN : sample->judged[i];
    }
    sample->any_judged = false;
    for (int i = 0; i < n; i++) {
        sample->content[i] = sample->judged[i] == 1 ? sample->weight[i] * fabs(density[i]) : 0;
        sample->any_judged |= sample->judged[i] == 1;
    }
    for (int i = 0; tallies->volume >= 0 && i < n; i++)
        sample->weight[i] *= seen->field[tallies->volume][i];
}

/* The content of the points whose magnitude, or negative, lies above a limit. */
static double content_beyond(const Sample *sample, const double *values, bool negative,
                             double limit) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < sample->strip->length; i++)
        sum += (negative ? -values[i] : fabs(values[i])) > limit ? sample->content[i] : 0;
    return sum;
}

/* Of the magnitudes, or of the negatives. A `mask` of NaN leaves points out. */
static void raise_maximum(Maximum *maximum, const Sample *sample, Range range, const double *values,
                          bool negative, const double *mask) {
    Row candidates;
    for (int i = range.first; i < range.first + range.count; i++)
        candidates[i] = (negative ? -values[i] : fabs(values[i])) * (mask ? mask[i] : 1);
    maximum_raise(maximum, sample->point + range.first, candidates + range.first, range.count);
}

static double weighted_sum(const Sample *sample, const double *values, const double *mask) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < sample->strip->length; i++)
        sum += !mask || mask[i] == 1 ? sample->weight[i] * values[i] : 0;
    return sum;
}

static void add_to_mean(const Block *block, const Strip *strip, const double *values,
                        double *sums) {
    const Range inner = inner_part(block, strip, 1);
    double sum = 0;
    for (int i = inner.first; i < inner.first + inner.count; i++)
        sum += values[i];
    sums[FIELD] += sum;
    sums[PER] += inner.count;
}

static void add_to_column(Tallies *tallies, int c, const Sample *sample, const Observation *seen) {
    const HistoryColumn *column = &tallies->level->problem->model.column[c];
    const Block *block = &tallies->level->stepper.block;
    const Statistic statistic = column->statistic;
    const double *mask =
        column->judgement.criterion && statistic != TOTAL_SHARE ? sample->judged : NULL;
    const Range range =
        inner_part(block, sample->strip, statistic == INNER_RATIO ? block->halo : 0);
    for (int p = 0; p < parts_of(statistic) && (!mask || sample->any_judged); p++) {
        const double *values = seen->field[tallies->place[c][p]];
        if (statistic == LARGEST || statistic == SMALLEST || statistic == INNER_RATIO)
            raise_maximum(&tallies->maxima[c][p], sample, range, values, statistic == SMALLEST,
                          mask);
        else if (statistic == CENTRAL)
            tallies->sums[c][p] += sample->point == 0 ? values[0] : 0;
        else if (statistic == INNER_MEAN)
            add_to_mean(block, sample->strip, values, tallies->sums[c]);
        else
            tallies->sums[c][p] += weighted_sum(sample, values, mask);
    }
    if (!mask || !sample->any_judged || (statistic != LARGEST && statistic != SMALLEST))
        return;
    const double limits[] = {column->judgement.doubtful, column->judgement.bad};
    const bool negative = statistic == SMALLEST;
    for (int k = 0; k < 2; k++) {
        const double limit = negative ? -limits[k] : limits[k];
        if (tallies->maxima[c][FIELD].value > limit)
            tallies->sums[c][k] +=
                content_beyond(sample, seen->field[tallies->place[c][FIELD]], negative, limit);
    }
}

static void tally_block(Tallies *tallies, Symptoms *symptoms) {
    const Level *level = tallies->level;
    const int columns = level->problem->model.columns;
    const Box interior = block_interior(&level->stepper.block);
    Observation seen;
    Sample sample;
    if (symptoms)
        symptoms_begin(symptoms, level, &tallies->selection);
    for (Strip strip = {0}; box_next_strip(&interior, &strip);) {
        level_observe(level, &tallies->selection, &strip, &seen);
        profile_store(tallies->profile, &strip, &seen);
        if (symptoms)
            symptoms_note(symptoms, &strip, &seen);
        weigh(tallies, &strip, &seen, &sample);
        for (int c = 0; c < columns; c++)
            add_to_column(tallies, c, &sample, &seen);
        tallies->sums[columns][0] += content_beyond(&sample, sample.content, false, 0);
        for (int side = 0; side < 2 && tallies->temperature >= 0; side++)
            raise_maximum(&tallies->maxima[columns][side], &sample, (Range){0, strip.length},
                          seen.field[tallies->temperature], side, NULL);
    }
    profile_complete(tallies->profile);
    maxima_share(level->team, tallies->maxima[0], 2 * (columns + 1));
    team_sum(level->team, tallies->sums[0], PARTS * (columns + 1));
}

/* What the columns need beyond the tallies. */
typedef struct {
    double departed[DEPARTURES], total, eccentricity[MAX_HARMONIC + 1];
} Totals;

static double column_value(const Tallies *tallies, int c, const Totals *totals) {
    const HistoryColumn *column = &tallies->level->problem->model.column[c];
    const Grid *grid = &tallies->level->stepper.block.grid;
    const double *sums = tallies->sums[c];
    const Maximum *maxima = tallies->maxima[c];
    const double largest = isfinite(maxima[FIELD].point) ? maxima[FIELD].value : NAN;
    const bool mirrored = !isnan(grid_mirror(grid, 0)) || !isnan(grid_mirror(grid, 1));
    const double elapsed = tallies->level->t - tallies->level->problem->config.start;
    switch (column->statistic) {
    case LARGEST:
        return largest;
    case SMALLEST:
        return -largest;
    case INNER_RATIO:
        return largest / maxima[PER].value;
    case INTEGRAL:
    case CENTRAL:
        return sums[FIELD];
    case CENTRAL_TIME:
        return tallies->level->stepper.central_time;
    case INNER_MEAN:
    case SHARE:
        return sums[PER] == 0 ? NAN : sums[FIELD] / sums[PER];
    case ANISOTROPY:
        return hypot(sums[FIELD], mirrored ? 0 : sums[ACROSS]) / sums[PER];
    case ECCENTRICITY:
        return totals->eccentricity[column->order];
    case DEPARTED:
        return totals->departed[column->order];
    case DEPARTED_SHARE:
        return totals->departed[column->order] / totals->total /
               (column->order >= UNSOLVED && elapsed > 0 ? elapsed : 1);
    case TOTAL_SHARE:
        return sums[FIELD] / totals->total;
    default:
        return (totals->departed[ADDED] + totals->departed[CUT_MOMENTUM]) / totals->total;
    }
}

static void finish_columns(const Tallies *tallies, double total, Peak *columns) {
    const Level *level = tallies->level;
    const Model *model = &level->problem->model;
    Totals totals = {.total = total};
    memcpy(totals.departed, level->stepper.departed, sizeof totals.departed);
    team_sum(level->team, totals.departed, DEPARTURES);
    bool has_shape = false;
    for (int c = 0; c < model->columns; c++)
        has_shape |= model->column[c].statistic == ECCENTRICITY;
    if (has_shape)
        measure_eccentricities(level, totals.eccentricity);
    for (int c = 0; c < model->columns; c++) {
        columns[c] = maximum_peak(&level->stepper.block.grid, tallies->maxima[c][FIELD], level->t);
        columns[c].value = column_value(tallies, c, &totals);
        columns[c].time = level->t;
    }
}

/* Repairs are measured against the larger of the first total and the present one, since the fluid
 * may leave the grid. */
void measure(const Profile *profile, double initial_total, Symptoms *symptoms, Measures *measures) {
    const Level *level = profile->level;
    const Model *model = &level->problem->model;
    Tallies tallies;
    tallies_begin(&tallies, profile);
    tally_block(&tallies, symptoms);
    const Maximum *T = tallies.maxima[model->columns];
    measures->temperatures = (Interval){-T[1].value, T[0].value};
    measures->judged = tallies.sums[model->columns][0];
    for (int c = 0; c < model->columns; c++)
        for (int k = 0; k < 2; k++)
            measures->beyond[c][k] = tallies.sums[c][k];
    measures->slope = profile_largest_slope(profile);
    for (int v = 0; v < model->conserved; v++) {
        measures->total[v] = conserved_total(&tallies, v);
        measures->outflow[v] = level->stepper.outflow[v];
    }
    team_sum(level->team, measures->total, model->conserved);
    team_sum(level->team, measures->outflow, model->conserved);
    finish_columns(&tallies, fmax(fabs(initial_total), fabs(measures->total[0])), measures->column);
    free(tallies.dx);
}
