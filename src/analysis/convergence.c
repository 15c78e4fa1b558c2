#include "analysis/convergence.h"

#include <stdlib.h>

#include "base/allocate.h"
#include "solver/observe.h"

/* clang-format off */
static const Option options[] = {
    {KEY("ladder.fields", STRING, "(eps, the velocities, and Ttt, Ttx, ...)",
         "those that get rows in convergence.csv: any, your own too, or all")},
    {KEY("ladder.region", STRING, "(everywhere but the absorbing layers)",
         "a formula like those of fields.NAME; the norms are taken where it is not 0")},
    {0}};
/* clang-format on */

const KeySet convergence_keys = {.options = options};

bool convergence_choose_fields(const Problem *problem, bool compared[MAX_SLOTS], Error *error) {
    if (keys_text(&problem->config.keys, "ladder.fields"))
        return fields_from_key(problem, "ladder.fields", compared, error);
    for (int f = 0; f < problem->model.observables; f++)
        compared[f] = problem->model.observable[f].roles & COMPARED;
    return true;
}

static size_t points_of(const Level *level) {
    const Box interior = block_interior(&level->stepper.block);
    return box_points(&interior);
}

/* The kth of the fields that have been gathered, as a dense array. */
static double *gathered(const Level *level, int k) {
    const Box interior = block_interior(&level->stepper.block);
    double *values = allocate(points_of(level), sizeof *values);
    field_pack(level_scratch(level), k, &interior, values);
    return values;
}

/* From a dense array on a level's block to one on the block of the level before it. */
static double *restricted(const Level *level, const double *values) {
    const Block *block = &level->stepper.block, coarse = block_coarsen(block, 1);
    const Box box = block_interior(&coarse);
    double *common = allocate(box_points(&box), sizeof *common), *next = common;
    int first[3];
    for (int d = 0; d < 3; d++)
        first[d] = block->start[d] % 2;
    for (ptrdiff_t k = 0; k < box.to[2]; k++)
        for (ptrdiff_t j = 0; j < box.to[1]; j++) {
            const ptrdiff_t row = (first[2] + 2 * k) * block->size[1] + first[1] + 2 * j;
            for (ptrdiff_t i = 0; i < box.to[0]; i++)
                *next++ = values[row * block->size[0] + first[0] + 2 * i];
        }
    return transfer_move(level->to_coarser, common);
}

enum { POINTS, L1_COARSE, L1_FINE, L2_COARSE, L2_FINE, MAGNITUDE, TOTAL, SPREAD, SUMS };

/* One field on a triple's levels, at the points of the coarsest. */
static void add_differences(const Level *coarsest, double *const values[3], const double *region,
                            double sum[SUMS]) {
    const size_t points = points_of(coarsest);
    for (size_t n = 0; n < points; n++) {
        if (region && region[n] == 0)
            continue;
        const double first = values[0][n] - values[1][n], second = values[1][n] - values[2][n];
        sum[POINTS]++;
        sum[L1_COARSE] += fabs(first);
        sum[L1_FINE] += fabs(second);
        sum[L2_COARSE] += first * first;
        sum[L2_FINE] += second * second;
        sum[MAGNITUDE] += fabs(values[2][n]);
        sum[TOTAL] += values[2][n];
    }
    team_sum(coarsest->team, sum, SPREAD);
    for (size_t n = 0; n < points; n++)
        sum[SPREAD] += region && region[n] == 0 ? 0 : fabs(values[2][n] - sum[TOTAL] / sum[POINTS]);
    team_sum(coarsest->team, &sum[SPREAD], 1);
}

/* Goes down the ladder, and takes the two finer levels' values along. */
static void sum_differences(const Ladder *ladder, int k, double *const *regions,
                            double (*sums)[SUMS]) {
    double *values[3] = {NULL};
    for (int depth = ladder->count - 1; depth >= 0; depth--) {
        const Level *level = &ladder->level[depth];
        free(values[2]);
        for (int l = 2; l > 0; l--) {
            values[l] = values[l - 1] ? restricted(level + 1, values[l - 1]) : NULL;
            free(values[l - 1]);
        }
        values[0] = level_lives(level) ? gathered(level, k) : NULL;
        if (values[0] && values[1] && values[2])
            add_differences(level, values, regions[depth], sums[depth]);
    }
    for (int l = 0; l < 3; l++)
        free(values[l]);
}

/* Round-off in a field that the model compares is that of its first, `lead`, if that is larger. */
static Norms norms_of(const double sum[SUMS], unsigned roles, const Norms *lead) {
    const double round_off = 1e-13, points = sum[POINTS];
    const double least = lead && roles & COMPARED ? lead->scale : 0;
    Norms norms = {.L1_coarse = sum[L1_COARSE] / points,
                   .L1_fine = sum[L1_FINE] / points,
                   .L2_coarse = sqrt(sum[L2_COARSE] / points),
                   .L2_fine = sqrt(sum[L2_FINE] / points),
                   .scale = roles & ORDER_ONE ? 1 : fmax(sum[MAGNITUDE] / points, least),
                   .mean = sum[TOTAL] / points,
                   .spread = sum[SPREAD] / points};
    const bool resolved = fmin(norms.L1_coarse, norms.L1_fine) > round_off * norms.scale;
    norms.Q = resolved ? log2(sum[L1_COARSE] / sum[L1_FINE]) : NAN;
    norms.Q_L2 = resolved ? 0.5 * log2(sum[L2_COARSE] / sum[L2_FINE]) : NAN;
    return norms;
}

static void compare_fields(const Ladder *ladder, const Selection *fields, double *const *regions,
                           Convergence *triples) {
    const Model *model = &ladder->problem->model;
    for (const Level *level = ladder->level; level < ladder->level + ladder->count; level++)
        if (level_lives(level))
            level_gather(level, fields);
    for (int k = 0; k < fields->count; k++) {
        const int f = fields->field[k];
        double sums[MAX_LEVELS][SUMS] = {{0}};
        sum_differences(ladder, k, regions, sums);
        for (int depth = 0; depth + 2 < ladder->count; depth++)
            triples[depth].norms[f] = norms_of(sums[depth], model->observable[f].roles,
                                               f > 0 ? &triples[depth].norms[0] : NULL);
    }
}

static double *between_layers(const Level *level) {
    const Block *block = &level->stepper.block;
    const Box interior = block_interior(block), between = block_between_layers(block);
    double *inside = allocate(points_of(level), sizeof *inside);
    for (Strip strip = {0}; box_next_strip(&between, &strip);) {
        const int *at = strip.index;
        const ptrdiff_t row = (ptrdiff_t)at[2] * interior.to[1] + at[1];
        for (int i = 0; i < strip.length; i++)
            inside[row * interior.to[0] + at[0] + i] = 1;
    }
    return inside;
}

/* NULL for everywhere. */
static double *region_on(const Level *level) {
    const Model *model = &level->problem->model;
    const Selection region = selection_of_role(model, REGION);
    if (region.count == 0)
        return grid_has_layers(&level->stepper.block.grid) ? between_layers(level) : NULL;
    level_gather(level, &region);
    return gathered(level, 0);
}

void measure_convergence(const Ladder *ladder, const bool *compared, Convergence *triples) {
    const Model *model = &ladder->problem->model;
    double *regions[MAX_LEVELS] = {NULL};
    for (const Level *level = ladder->level; level + 2 < ladder->level + ladder->count; level++) {
        triples[level->depth].lives =
            level_lives(level) && level_lives(level + 1) && level_lives(level + 2);
        regions[level->depth] = level_lives(level) ? region_on(level) : NULL;
    }
    for (int f = 0; f < model->observables && ladder->count >= 3;) {
        Selection fields = {0};
        for (; f < model->observables && fields.count < model->transported; f++)
            if (model->observable[f].roles & COMPARED || compared[f])
                selection_add(&fields, model, f);
        if (fields.count > 0)
            compare_fields(ladder, &fields, regions, triples);
    }
    for (int depth = 0; depth < ladder->count; depth++)
        free(regions[depth]);
}
