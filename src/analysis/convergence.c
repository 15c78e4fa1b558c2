#include "analysis/convergence.h"

#include <stdlib.h>

#include "base/allocate.h"
#include "solver/observe.h"

enum { L1_COARSE, L1_FINE, L2_COARSE, L2_FINE, MAGNITUDE, SUMS };

/* On a strip of the coarsest level that is short enough for its image on the finest. */
static void add_differences(const Level *levels, const Selection *fields, const Strip *strip,
                            Observation *observed, double (*sums)[SUMS]) {
    const int *at = strip->index;
    for (int l = 0; l < 3; l++) {
        Strip image = {{at[0] << l, at[1] << l, at[2] << l}, ((strip->length - 1) << l) + 1};
        level_observe(&levels[l], fields, &image, &observed[l]);
    }
    for (int k = 0; k < fields->count; k++) {
        const double *coarse = observed[0].field[k], *medium = observed[1].field[k];
        const double *fine = observed[2].field[k];
        for (ptrdiff_t i = 0; i < strip->length; i++) {
            double first = coarse[i] - medium[2 * i], second = medium[2 * i] - fine[4 * i];
            sums[k][L1_COARSE] += fabs(first);
            sums[k][L1_FINE] += fabs(second);
            sums[k][L2_COARSE] += first * first;
            sums[k][L2_FINE] += second * second;
            sums[k][MAGNITUDE] += fabs(fine[4 * i]);
        }
    }
}

static void sum_differences(const Level *levels, const Selection *fields, double (*sums)[SUMS]) {
    enum { PART = TILE / 4 };
    Observation *observed = allocate_aligned(3, sizeof *observed);
    Box interior = block_interior(&levels->stepper.block);
    for (Strip strip = {0}; box_next_strip(&interior, &strip);)
        for (int at = 0; at < strip.length; at += PART) {
            Strip part = strip;
            part.index[0] += at;
            part.length = fewer(PART, strip.length - at);
            add_differences(levels, fields, &part, observed, sums);
        }
    free(observed);
}

void measure_convergence(const Team *team, const Level *levels, Convergence *convergence) {
    const double round_off = 1e-13;
    const Model *model = &levels->problem->model;
    const Selection fields = selection_of_role(model, COMPARED);
    double sums[MAX_SLOTS][SUMS] = {{0}}, points = grid_cells(&levels->stepper.block.grid);
    sum_differences(levels, &fields, sums);
    team_sum(team, &sums[0][0], fields.count * SUMS);
    convergence->cells = points;
    convergence->count = fields.count;
    for (int k = 0; k < fields.count; k++) {
        const double *sum = sums[k];
        bool order_one = model->observable[fields.field[k]].roles & ORDER_ONE;
        double scale = order_one ? points : fmax(sum[MAGNITUDE], sums[0][MAGNITUDE]);
        double noise = round_off * scale;
        bool resolved = sum[L1_COARSE] > noise && sum[L1_FINE] > noise;
        convergence->norms[k] =
            (Norms){.field = fields.field[k],
                    .L1_coarse = sum[L1_COARSE] / points,
                    .L1_fine = sum[L1_FINE] / points,
                    .L2_coarse = sqrt(sum[L2_COARSE] / points),
                    .L2_fine = sqrt(sum[L2_FINE] / points),
                    .scale = scale / points,
                    .Q = resolved ? log2(sum[L1_COARSE] / sum[L1_FINE]) : NAN,
                    .Q_L2 = resolved ? 0.5 * log2(sum[L2_COARSE] / sum[L2_FINE]) : NAN};
    }
}
