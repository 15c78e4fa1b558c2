/* If the fluxes hold gradients, an open edge must not hold back what leaves: the kink that it would
 * make comes back amplified, the more so the finer the grid. */
#include "scheme/edges/rules.h"

/* The next value of a polynomial, from its last degree + 1 values, the latest first. */
static double continue_polynomial(const double *latest, int degree) {
    double next = 0, binomial = -1;
    for (int i = 0; i <= degree; i++) {
        binomial *= (double)(i - degree - 1) / (i + 1);
        next += binomial * latest[-i];
    }
    return next;
}

/* Corrects the ghosts beyond one point of an edge. */
static void release_column(const Ghosts *ghosts, int degree, Strip ghost) {
    const Stepper *stepper = ghosts->stepper;
    const Field *field = ghosts->field;
    const int d = ghosts->d, outward = outward_of(ghosts->side);
    const Model *model = model_of(stepper);
    const Range relaxed = model->relaxed;
    double line[MAX_DIFFERENTIATED][3 * MAX_HALO], change[MAX_DIFFERENTIATED];
    for (int k = 0; k < relaxed.count; k++)
        for (int i = 0; i <= degree; i++)
            line[k][degree - i] =
                field_point(field, relaxed.first + k, ghost.index)[-i * outward * field->step[d]];
    for (int g = degree + 1; g <= degree + stepper->block.halo; g++) {
        ghost.index[d] += outward;
        double *q = field_point(field, relaxed.first, ghost.index), size = 0;
        for (int k = 0; k < relaxed.count; k++) {
            line[k][g] = continue_polynomial(&line[k][g - 1], degree);
            change[k] = line[k][g] - q[k * field->stride];
            size += fabs(change[k]);
        }
        if (size == 0)
            continue;
        const Batch batch = stepper_batch(stepper, field, &ghost, ghosts->at);
        model->kernels->keep_outgoing(model, &batch, d, outward, change);
        for (int k = 0; k < relaxed.count; k++)
            q[k * field->stride] += change[k];
    }
}

void release_outgoing(const Ghosts *ghosts, int degree) {
    if (ghosts->kind != STATE_GHOSTS || !model_of(ghosts->stepper)->kernels->keep_outgoing)
        return;
    for (size_t n = 0; n < box_points(&ghosts->edge); n++) {
        Strip ghost = {.length = 1};
        box_point(&ghosts->edge, n, ghost.index);
        release_column(ghosts, degree, ghost);
    }
}
