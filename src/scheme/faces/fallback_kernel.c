/* The flux limiter of Hu, Adams and Shu (2013). A point's new state is a mean of states such as
 * q - REACH H / a, one for each of its faces, so it is physical if they are. With the first-order
 * flux they are, and a face takes as much of that flux as it needs. */
#include "scheme/faces/faces.h"

/* 1 would prove it for scheme.cfl = 0.5, but would also act on smooth flow near the speed of light.
 * The margin that is left, relative to the first-order one, keeps clear of round-off. */
static const double REACH = 0.9, LEFT_OVER = 1e-3;

/* The margins of the points below and above each face, given twice its flux. */
static void margins_of(const Model *model, const Line *line, const double *a, const double *H,
                       Row margin[2]) {
    const int n = padded(line->batch.n);
    ALIGNED Row state[MAX_CONSERVED];
    for (int side = LOWER; side <= UPPER; side++) {
        Batch points = batch_from(line->batch, side == LOWER ? 0 : line->step, line->batch.n);
        const double reach = (side == LOWER ? -0.5 : 0.5) * REACH;
        for (int k = 0, v = model->faces.cone.first; k < model->faces.cone.count; k++, v++) {
            const double *q = points.q + v * points.stride, *flux = H + v * ROW;
#pragma omp simd
            for (int i = 0; i < n; i++)
                state[k][i] = a[i] * q[i] + reach * flux[i];
        }
        points.q = state[0];
        points.stride = ROW;
        model->kernels->margin(model, &points, &margin[side]);
    }
}

static void add_slack(const Line *line, const double *a, const double *slack, Row margin[2]) {
    const int n = padded(line->batch.n), step = line->step;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        margin[LOWER][i] += a[i] * slack[i];
        margin[UPPER][i] += a[i] * slack[i + step];
    }
}

static bool any_negative(Row margin[2], int n) {
    double least = 0;
#pragma omp simd reduction(min : least)
    for (int i = 0; i < n; i++)
        least = lesser(lesser(margin[LOWER][i], margin[UPPER][i]), least);
    return least < 0;
}

static void lax_friedrichs(const Model *model, const Line *line, const double *a, const double *F,
                           Row *H) {
    const int n = padded(line->batch.n), step = line->step;
    for (int v = 0; v < model->transported; v++) {
        const double *q = line->batch.q + v * line->batch.stride, *flux = F + v * ROW;
#pragma omp simd
        for (int i = 0; i < n; i++)
            H[v][i] = a[i] * (q[i] - q[i + step]);
        if (model->variable[v].fluxes >> line->d & 1) {
#pragma omp simd
            for (int i = 0; i < n; i++)
                H[v][i] += flux[i] + flux[i + step];
        }
    }
}

/* The share of the first-order flux. The margin is concave, so a straight line underrates it. */
INLINE double share_needed(double high, double low) {
    double share = lesser((LEFT_OVER * low - high) / (low - high), 1);
    return ((high < 0) & (low > high)) ? share : 0;
}

static void blend(const Model *model, int n, Row high[2], Row low[2], Row *first_order,
                  double *share, double *H) {
#pragma omp simd
    for (int i = 0; i < n; i++)
        share[i] = greater(share_needed(high[LOWER][i], low[LOWER][i]),
                           share_needed(high[UPPER][i], low[UPPER][i]));
    for (int v = 0; v < model->transported; v++) {
        double *flux = H + v * ROW;
#pragma omp simd
        for (int i = 0; i < n; i++)
            flux[i] = (1 - share[i]) * flux[i] + share[i] * first_order[v][i];
    }
}

void KERNEL(keep_physical)(const Model *model, const Line *line, const double *a, const double *F,
                           double *H) {
    const int n = padded(line->batch.n), step = line->step;
    ALIGNED Row high[2], low[2], own[MAX_VARIABLES], first_order[MAX_VARIABLES], speed, safe, slack;
    margins_of(model, line, a, H, high);
    if (!any_negative(high, line->batch.n))
        return;
    const Batch points = batch_from(line->batch, 0, n + step);
    SlackKernel *find_slack = model->kernels->slack;
    if (find_slack) {
        find_slack(model, &points, line->d, slack);
        add_slack(line, a, slack, high);
        if (!any_negative(high, line->batch.n))
            return;
    }
    const double *damping = a;
    if (!F) {
        model->kernels->flux(model, &points, line->d, own, speed);
#pragma omp simd
        for (int i = 0; i < n; i++)
            safe[i] = greater(a[i], greater(speed[i], speed[i + step]));
        F = own[0];
        damping = safe;
    }
    lax_friedrichs(model, line, damping, F, first_order);
    margins_of(model, line, a, first_order[0], low);
    if (find_slack)
        add_slack(line, a, slack, low);
    blend(model, n, high, low, first_order, line->blends->share, H);
    line->blends->any = true;
}
