#include "analysis/freezeout.h"

#include <stdlib.h>

#include "base/units.h"

static bool has_fluid(const Keys *keys) {
    return keys_apply(keys, "eos.type");
}

static bool has_freezeout(const Keys *keys) {
    return has_fluid(keys) && (isfinite(keys_number(keys, "freezeout.T")) ||
                               isfinite(keys_number(keys, "freezeout.eps")));
}

/* clang-format off */
static const Option options[] = {
    {KEY("freezeout.T", NUMBER, "none",
         "write this isotherm to surface.h5, and end once all of the fluid is below it"),
     POSITIVE(OR_NONE), .replaces = "freezeout.eps", .applies = has_fluid},
    {KEY("freezeout.eps", NUMBER, "none", "the same, by energy density"),
     POSITIVE(OR_NONE), .replaces = "freezeout.T", .applies = has_fluid},
    {KEY("freezeout.corona_T", NUMBER, "none",
         "add the fluid that starts below freeze-out, down to this temperature"),
     POSITIVE(OR_NONE), .applies = has_freezeout},
    {0}};
/* clang-format on */

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    return !isfinite(keys_number(keys, "freezeout.T") + keys_number(keys, "freezeout.eps")) ||
           keys_exclude(keys, "freezeout.T", "freezeout.eps", error);
}

const KeySet freezeout_keys = {options, complete};

double freezeout_temperature(const Problem *problem) {
    const Keys *keys = &problem->config.keys;
    if (!has_freezeout(keys))
        return NAN;
    double T = keys_number(keys, "freezeout.T");
    return isfinite(T) ? T
                       : eos_state(problem->eos, BY_ENERGY, keys_number(keys, "freezeout.eps")).T;
}

/* To sort them, qsort takes two pointers for each element. */
double freezeout_bytes(const Problem *problem, const Block *block, double elements) {
    if (!has_freezeout(&problem->config.keys))
        return 0;
    return 2 * field_bytes(block, SLICE_VARIABLES) +
           elements * (ELEMENT_VALUES + 2) * sizeof(double);
}

double freezeout_most_to_come(const Freezeout *freezeout, double end) {
    if (!freezeout->level || freezeout_is_complete(freezeout))
        return 0;
    const Grid *grid = &freezeout->isotherm.block->grid;
    const double steps = (end - freezeout->level->t) / freezeout->level->longest_step;
    return ceil(steps / freezeout_steps_per_slice(grid)) * grid_cells(grid);
}

static bool select_fields(Freezeout *freezeout, const Model *model) {
    if (!model->landau[LANDAU_T])
        return false;
    for (int v = 0; v < SLICE_VARIABLES; v++)
        freezeout->place[v] =
            model->landau[v] ? selection_add(&freezeout->landau, model, model->landau[v]) : -1;
    selection_add(&freezeout->temperature, model, model_find_role(model, TEMPERATURE));
    return true;
}

bool freezeout_create(Freezeout *freezeout, const Ladder *ladder, Error *error) {
    const Problem *problem = ladder->problem;
    const Keys *keys = &problem->config.keys;
    *freezeout = (Freezeout){.team = ladder->team, .end = INFINITY, .edge_time = NAN};
    if (!has_freezeout(keys))
        return true;
    const char *key = isfinite(keys_number(keys, "freezeout.T")) ? "freezeout.T" : "freezeout.eps";
    const double T = freezeout_temperature(problem);
    const Interval range = eos_range(problem->eos);
    if (!select_fields(freezeout, &problem->model))
        return refuse_key(keys, key, error,
                          "freeze-out takes only a fluid whose temperature fixes its state: none "
                          "with baryons, and no star");
    if (problem->model.space.spacetime.has_own_poles)
        return refuse_key(keys, key, error, "freeze-out takes no custom metric with a pole");
    if (!(T >= range.low && T <= range.high))
        return refuse_key(keys, key, error, "that is outside the equation of state");
    freezeout->corona_T = keys_number(keys, "freezeout.corona_T");
    if (isfinite(freezeout->corona_T) && freezeout->corona_T >= T)
        return refuse_key(keys, "freezeout.corona_T", error,
                          "it must be below the temperature of freeze-out, %s", shown('T', T).text);
    freezeout->level = ladder_finest(ladder);
    const Block *block = &freezeout->level->stepper.block;
    freezeout->isotherm = (Isotherm){block, &problem->model.space.spacetime, problem->eos, T};
    freezeout->cold = fmin(T, freezeout->corona_T) / 2;
    freezeout->elements.width = ELEMENT_VALUES;
    freezeout->last.field = field_create(block, SLICE_VARIABLES);
    freezeout->spare.field = field_create(block, SLICE_VARIABLES);
    return true;
}

void freezeout_free(Freezeout *freezeout) {
    field_free(&freezeout->last.field);
    field_free(&freezeout->spare.field);
    free(freezeout->elements.values);
}

/* The weight rises from 0 at the cold temperature to 1 at one and a half times that, so it leaves
 * a resolved surface alone. The weight's source is the energy density, which scales the stresses.
 */
static void store_point(const Freezeout *freezeout, const Observation *seen, int i, double *point) {
    const ptrdiff_t stride = freezeout->spare.field.stride;
    double value[SLICE_VARIABLES];
    for (int v = 0; v < SLICE_VARIABLES; v++)
        value[v] = freezeout->place[v] < 0 ? 0 : seen->field[freezeout->place[v]][i];
    const double *v = value + SLICE_U, v2 = v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
    if (!(value[SLICE_T] > freezeout->cold && v2 < 1))
        return;
    const double weight = lesser(2 * (value[SLICE_T] / freezeout->cold - 1), 1);
    const double flow = weight / sqrt(1 - v2), stress = weight / value[SLICE_WEIGHT];
    point[SLICE_T * stride] = value[SLICE_T];
    point[SLICE_WEIGHT * stride] = weight;
    for (int k = SLICE_U; k <= SLICE_BULK; k++)
        point[k * stride] = value[k] * (k < SLICE_SHEAR ? flow : stress);
    point[SLICE_UNMATCHED * stride] = weight * value[SLICE_UNMATCHED];
}

/* Only the stretch that is not cold is matched to the Landau frame. */
static void sample_strip(const Freezeout *freezeout, Strip strip, Observation *seen) {
    const Field *field = &freezeout->spare.field;
    level_observe(freezeout->level, &freezeout->temperature, &strip, seen);
    bool warm[TILE];
    int first = strip.length, end = 0;
    for (int i = 0; i < strip.length; i++) {
        warm[i] = seen->field[0][i] > freezeout->cold;
        first = warm[i] ? fewer(first, i & -LANES) : first;
        end = warm[i] ? i + 1 : end;
    }
    double *row = field_point(field, 0, strip.index);
    for (int v = 0; v < SLICE_VARIABLES; v++)
        for (int i = 0; i < strip.length; i++)
            row[v * field->stride + i] = v == SLICE_T ? freezeout->cold : 0;
    if (end == 0)
        return;
    strip.index[0] += first;
    strip.length = end - first;
    level_observe(freezeout->level, &freezeout->landau, &strip, seen);
    for (int i = first; i < end; i++)
        if (warm[i])
            store_point(freezeout, seen, i - first, row + i);
}

static bool is_hot(const Freezeout *freezeout, Box box) {
    bool hot = false;
    for (Strip strip = {0}; !hot && box_next_strip(&box, &strip);) {
        const double *T = field_point(&freezeout->last.field, SLICE_T, strip.index);
        for (int i = 0; i < strip.length; i++)
            hot |= T[i] > freezeout->isotherm.T;
    }
    return hot;
}

/* An absorbing edge begins with its layer. */
static bool is_hot_at_edge(const Freezeout *freezeout) {
    const Block *block = freezeout->isotherm.block;
    bool hot = false;
    for (int d = 0; d < block->grid.axes; d++)
        for (int side = LOWER; side <= UPPER; side++) {
            Boundary boundary = block->grid.axis[d].boundary[side];
            hot |= is_hot(freezeout, layers_part(block, d, side));
            hot |= boundary != PERIODIC && boundary != REFLECTING &&
                   block_at_edge(block, d, side) && is_hot(freezeout, block_rim(block, d, side, 1));
        }
    return hot;
}

/* Makes the level's state the last slice, and the one before it the spare. True if any is hot. */
static bool take_slice(Freezeout *freezeout) {
    const Level *level = freezeout->level;
    const Box interior = block_interior(freezeout->isotherm.block);
    Observation seen;
    for (Strip strip = {0}; box_next_strip(&interior, &strip);)
        sample_strip(freezeout, strip, &seen);
    Slice taken = {freezeout->spare.field, level->t, freezeout->last.number + 1};
    freezeout->spare = freezeout->last;
    freezeout->last = taken;
    halo_exchange_with_corners(level->halo, &taken.field);

    double hot[] = {is_hot(freezeout, interior), is_hot_at_edge(freezeout)};
    team_max(freezeout->team, hot, 2);
    if (hot[1] > 0 && isnan(freezeout->edge_time))
        freezeout->edge_time = level->t;
    return hot[0] > 0;
}

/* The highest temperature of the slice before the last, at a point and next to it. */
static double hottest_before(const Freezeout *freezeout, const int index[3]) {
    Box around = {.to = {1, 1, 1}};
    for (int d = 0; d < freezeout->isotherm.block->grid.axes; d++) {
        around.from[d] = index[d] - 1;
        around.to[d] = index[d] + 2;
    }
    double hottest = 0;
    for (Strip strip = {0}; box_next_strip(&around, &strip);)
        for (int i = 0; i < strip.length; i++)
            hottest = fmax(hottest, field_point(&freezeout->spare.field, SLICE_T, strip.index)[i]);
    return hottest;
}

/* Light moves less than a cell between slices, so a point that is hotter than all around it were
 * has been heated, and not just reached by hotter fluid. That counts if it would get to freeze-out,
 * at this rate, in as many slices as the grid has cells across. Collective. */
static bool is_reheating(const Freezeout *freezeout) {
    const Block *block = freezeout->isotherm.block;
    const Axis *axis = block->grid.axis;
    const double slices = fmax(axis[0].cells, fmax(axis[1].cells, axis[2].cells));
    const Box interior = block_interior(block);
    double highest = 0;
    for (Strip strip = {0}; box_next_strip(&interior, &strip);) {
        const double *T = field_point(&freezeout->last.field, SLICE_T, strip.index);
        for (int i = 0; i < strip.length; i++) {
            const int index[] = {strip.index[0] + i, strip.index[1], strip.index[2]};
            if (T[i] > freezeout->cold)
                highest = fmax(highest, T[i] + slices * (T[i] - hottest_before(freezeout, index)));
        }
    }
    team_max(freezeout->team, &highest, 1);
    return highest > freezeout->isotherm.T;
}

static void extend(Freezeout *freezeout, double end) {
    const bool enclosed = isnan(freezeout->edge_time);
    if (!take_slice(freezeout) && !is_reheating(freezeout))
        freezeout->end = end;
    isotherm_between(&freezeout->isotherm, &freezeout->spare, &freezeout->last,
                     &freezeout->elements);
    if (enclosed && !isnan(freezeout->edge_time))
        team_say(freezeout->team,
                 "warning: the freeze-out surface reaches the edge of the grid at t = %s",
                 shown('t', freezeout->edge_time).text);
}

void freezeout_begin(Freezeout *freezeout) {
    if (!freezeout->level)
        return;
    if (freezeout->last.number > 0) { /* it comes from a checkpoint */
        halo_exchange_with_corners(freezeout->level->halo, &freezeout->last.field);
        return;
    }
    take_slice(freezeout);
    if (isfinite(freezeout->corona_T))
        isotherm_corona(&freezeout->isotherm, freezeout->corona_T, &freezeout->last,
                        &freezeout->elements);
    if (!isnan(freezeout->edge_time))
        team_say(freezeout->team, "warning: the fluid at the edge of the grid starts above "
                                  "freeze-out, so the surface will be open");
}

bool freezeout_is_due(const Freezeout *freezeout) {
    const Level *stepped = freezeout->level;
    return stepped && !freezeout_is_complete(freezeout) &&
           fmod(stepped->steps, freezeout_steps_per_slice(&stepped->stepper.block.grid)) == 0;
}

bool freezeout_follow(Freezeout *freezeout, const Ladder *ladder) {
    if (!freezeout_is_due(freezeout))
        return false;
    extend(freezeout, ladder_reached(ladder));
    return freezeout_is_complete(freezeout);
}

/* u.dSigma */
static double element_volume(const double *element) {
    double flux = element[ELEMENT_NORMAL], v2 = 0;
    for (int i = 0; i < 3; i++) {
        flux += element[ELEMENT_V + i] * element[ELEMENT_NORMAL + 1 + i];
        v2 += element[ELEMENT_V + i] * element[ELEMENT_V + i];
    }
    return flux / sqrt(1 - v2);
}

void freezeout_finish(Freezeout *freezeout) {
    if (!freezeout->level)
        return;
    if (!freezeout_is_complete(freezeout) && freezeout->level->t > freezeout->last.t)
        extend(freezeout, freezeout->level->t);
    enum { COUNT, VOLUME, MAGNITUDE, UNMATCHED, SUMS };
    double sum[SUMS] = {(double)freezeout->elements.count}, last_time = -INFINITY;
    for (size_t n = 0; n < freezeout->elements.count; n++) {
        const double *element = rows_at(&freezeout->elements, n), volume = element_volume(element);
        sum[VOLUME] += volume;
        sum[MAGNITUDE] += fabs(volume);
        sum[UNMATCHED] += element[ELEMENT_UNMATCHED] > 0 ? fabs(volume) : 0;
        last_time = fmax(last_time, element[ELEMENT_POSITION]);
    }
    team_sum(freezeout->team, sum, SUMS);
    team_max(freezeout->team, &last_time, 1);
    freezeout->finished = true;
    freezeout->count = sum[COUNT];
    freezeout->volume = sum[VOLUME];
    freezeout->last_time = last_time;
    freezeout->unmatched_share = sum[MAGNITUDE] > 0 ? sum[UNMATCHED] / sum[MAGNITUDE] : 0;
}

void freezeout_keep(Freezeout *freezeout, Ledger *ledger) {
    if (!freezeout->level)
        return;
    ledger_keep(ledger, &freezeout->last.t, "freezeout/slice_time");
    ledger_keep(ledger, &freezeout->last.number, "freezeout/slices");
    ledger_keep(ledger, &freezeout->end, "freezeout/end");
    ledger_keep(ledger, &freezeout->edge_time, "freezeout/edge_time");
}

void freezeout_report(const Freezeout *freezeout, Text *text) {
    if (!freezeout->finished)
        return;
    text_append(text, "freeze-out at T = %s: %.0f elements\n",
                shown_to(4, 'T', freezeout->isotherm.T).text, freezeout->count);
    if (!freezeout_is_complete(freezeout))
        text_append(text,
                    "warning: the surface is open, since some fluid is still above "
                    "freeze-out, or is being heated towards it; resume with a later time.end\n");
    else if (freezeout->count == 0)
        text_append(text, "warning: all of the fluid started below freeze-out\n");
    if (!isnan(freezeout->edge_time))
        text_append(text,
                    "warning: the surface is open, since it reaches the edge of the grid from "
                    "t = %s; widen the grid\n",
                    shown('t', freezeout->edge_time).text);
    if (freezeout->unmatched_share > 0)
        text_append(text,
                    "%s%.2g%% of the surface touches points that have no Landau frame, where the "
                    "raw fields were taken\n",
                    freezeout->unmatched_share > 0.01 ? "warning: " : "",
                    100 * freezeout->unmatched_share);
}
