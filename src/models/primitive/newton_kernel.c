/* The iteration of newton.h, with the regulator's repairs around it. */
#include "models/baryons/baryons.h"
#include "models/fluid/repair.h"
#include "models/primitive/newton.h"
#include "models/star/star.h"

/* All the points of a chunk iterate until the last has converged. */
enum { CHUNK = 8 * LANES, MOST_ITERATIONS = 50 };

/* A point is all but ideal if its relaxation time is below this share of h. */
static const double NEGLIGIBLE = 1e-3;

/* What is done to one chunk. */
typedef struct {
    const Model *model;
    Theory theory;
    Batch before;
    double *q, *departures; /* the latter lie ROW apart */
} Chunk;

static void evaluate_media(const Model *model, Newton *newton) {
    media_from_primitives(model, &newton->batch, MEDIUM_ROWS, newton->iterate[0], ROW,
                          newton_points(newton), &newton->media);
}

/* Completes q*, and starts from the rates' guess, which is not trusted to lead far. */
static void start(const Chunk *chunk, const Relaxation *relaxation, int at, Newton *newton) {
    const Range relaxed = chunk->model->relaxed;
    const int points = newton_points(newton), n = padded(points);
    const ptrdiff_t stride = newton->batch.stride;
    const double *factor =
        chunk->before.auxiliary + auxiliaries_for(shape_of(chunk->model)).factor * stride;
    ALIGNED double unscale[CHUNK];
#pragma omp simd
    for (int i = 0; i < n; i++) {
        newton->factor[i] = factor[i];
        newton->step[i] = i < points ? 1 : 0;
        unscale[i] = 1 / rate_scale(factor[i]);
    }
    const double lead = relaxation->lead, ahead = newton->h * relaxation->guess;
    const double far = NEWTON_CAP / 3, softening = newton->batch.surface.softening;
    for (int k = 0; k < relaxed.count; k++) {
        double *known = chunk->q + (relaxed.first + k) * stride;
        const double *before = chunk->before.q + (relaxed.first + k) * stride;
        const double *stored = relaxation->rates + k * stride + at;
        const bool is_H = k == 0 && is_cold(shape_of(chunk->model));
#pragma omp simd
        for (int i = 0; i < n; i++) {
            const double rate = stored[i] * unscale[i], q = known[i] + lead * rate;
            const double reach = is_H ? softening + far * greater(0, before[i]) : far;
            known[i] = q;
            newton->iterate[k][i] =
                before[i] + greater(-reach, lesser(reach, q + ahead * rate - before[i]));
        }
    }
}

static int count_open(const Newton *newton) {
    const int n = padded(newton_points(newton));
    double open = 0;
#pragma omp simd reduction(+ : open)
    for (int i = 0; i < n; i++)
        open += has_converged(newton, i) ? 0 : 1;
    return (int)open;
}

/* Where a viscosity changes steeply with T, the iteration swings to and fro, since its Jacobian
 * knows nothing of that. So after half of its turns it keeps the viscosities that it has, over w.
 */
static void hold_viscosities(Newton *newton, bool first, Media *held) {
    Row *row = newton->media.row;
    for (int m = MEDIUM_ETA; m < MEDIUM_ROWS; m++)
        for (int i = 0; i < newton_points(newton); i++) {
            const double w = row[MEDIUM_EPS][i] + row[MEDIUM_P][i];
            if (first)
                held->row[m][i] = row[m][i] / w;
            row[m][i] = held->row[m][i] * w;
        }
}

static void converge(const Chunk *chunk, Newton *newton) {
    Media held;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        evaluate_media(chunk->model, newton);
        if (iteration >= MOST_ITERATIONS / 2)
            hold_viscosities(newton, iteration == MOST_ITERATIONS / 2, &held);
        chunk->theory.iterate(chunk->model, newton);
        if (count_open(newton) == 0)
            return;
    }
}

/* An ideal point's densities are repaired if need be. It then starts from the closed-form recovery,
 * with P / eps and cs2 as they are, since at the edge of a vacuum T changes by orders at a time. */
INLINE void recover_point(Shape s, const Chunk *chunk, Vacuum vacuum, double least_ln_T,
                          Newton *newton, int i) {
    const Medium m = medium_at(&newton->media, i);
    const double w = m.eps + m.P;
    Geometry g;
    geometry_of(s, &newton->batch, i, &g);
    const bool ideal = (newton->factor[i] * m.lambda <= NEGLIGIBLE * newton->h * g.lapse * w) &
                       !has_converged(newton, i);
    double T0[4];
    repair_point(s, vacuum, m.P / w, &g, ideal, chunk->q + i, newton->batch.stride, T0,
                 chunk->departures + i);
    const double M2 = spatial_square(s, T0);
    const double inverse_eps = 1 / m.eps, w_gamma2 = ideal_inertia(T0[0], M2, 0, m.P * inverse_eps);
    const double growth = (T0[0] - M2 / w_gamma2) * inverse_eps;
    const double inverse_w_gamma = 1 / sqrt(w_gamma2 * w * growth), ln_T = newton->iterate[0][i];
    const double guess = greater(least_ln_T, ln_T + logarithm(growth) * m.cs2 * m.eps / w);
    newton->iterate[0][i] = ideal ? guess : ln_T;
    UNROLL
    for (int j = 1; j <= s.velocities; j++) {
        const double u = newton->iterate[j][i];
        newton->iterate[j][i] = ideal ? T0[j] * inverse_w_gamma : u;
    }
}

static void recover_ideal_points(const Chunk *chunk, Newton *newton) {
    const Fluid *fluid = chunk->model->fluid;
    const Vacuum vacuum = vacuum_of(fluid);
    const double least_ln_T = logarithm(fluid->regulator.floor);
    evaluate_media(chunk->model, newton);
    FOR_NEUTRAL_POINTS(chunk->model, newton_points(newton), recover_point, chunk, vacuum,
                       least_ln_T, newton);
}

/* Starts a point with baryons from the perfect fluid that has its densities, if there is one. With
 * `repairs` that is its result. */
static void recover_baryons(const Chunk *chunk, bool repairs, Newton *newton, int i) {
    const Shape s = shape_of(chunk->model);
    const ptrdiff_t stride = newton->batch.stride;
    Geometry g;
    double before[4] = {0}, T0[4], p[5];
    geometry_of(s, &newton->batch, i, &g);
    densities_load(s, &newton->batch, &g, i, before);
    memcpy(T0, before, sizeof T0);
    const double D = number_load(s, &newton->batch, &g, i);
    double J0 = D, *q = chunk->q + i, energy = *q;
    if (!baryons_recover(chunk->model->fluid, repairs, T0, &J0, p))
        return;
    for (int k = 0; k < layout_for(s).densities; k++)
        newton->iterate[k][i] = p[k < layout_for(s).vector ? k : 4];
    newton->step[i] = !repairs;
    const double cut = sqrt(spatial_square(s, before)) - sqrt(spatial_square(s, T0));
    if (cut == 0 && T0[0] == before[0] && J0 == D)
        return;
    densities_store(s, &g, T0, q, stride);
    q[layout_for(s).vector * stride] += g.volume * (J0 - D);
    chunk->departures[ADDED * ROW + i] += *q - energy;
    chunk->departures[CUT_MOMENTUM * ROW + i] += g.volume * g.lapse * cut;
    chunk->departures[SLOWED * ROW + i] += cut > 0 ? *q : 0;
}

static void recover_open_baryons(const Chunk *chunk, bool repairs, Newton *newton) {
    for (int i = 0; i < newton->batch.n; i++)
        if (!has_converged(newton, i))
            recover_baryons(chunk, repairs, newton, i);
}

/* The ln T of each point; NaN in a gas that has fallen below the vacuum's density. */
static const double *coldness(const Model *model, Newton *newton, const double *u2, double *room) {
    if (!has_baryons(shape_of(model)))
        return newton->iterate[0];
    const Fluid *fluid = model->fluid;
    const double least = fluid->dense.is_gas ? 0.99 * fluid->regulator.least_density : 0;
    const double *T = newton->media.row[MEDIUM_T], *n = newton->media.row[MEDIUM_N];
    const int points = padded(newton->batch.n);
    evaluate_media(model, newton);
#pragma omp simd
    for (int i = 0; i < points; i++)
        room[i] = logarithm(square(n[i]) * (1 + u2[i]) >= square(least) ? T[i] : 0);
    return room;
}

/* Takes the viscosity from a point, and sends it back to the last state. */
static void drop_viscosity(const Chunk *chunk, Newton *newton, int i) {
    const Range relaxed = chunk->model->relaxed;
    for (int k = 0; k < relaxed.count; k++) {
        const ptrdiff_t at = (relaxed.first + k) * newton->batch.stride + i;
        newton->iterate[k][i] = chunk->q[at] = chunk->before.q[at];
    }
    chunk->departures[UNSOLVED * ROW + i] = newton->factor[i] * chunk->before.q[i];
    newton->factor[i] = 0;
}

/* Does that to the points that have failed, or have ended too cold or too fast. Returns whether
 * there are any. */
static bool reopen_failures(const Chunk *chunk, Newton *newton) {
    const double slack = 0.01;
    const Model *model = chunk->model;
    const double coldest = logarithm(model->fluid->regulator.floor) - slack;
    const double fastest = square((1 + slack) * model->fluid->regulator.fastest);
    const int n = padded(newton_points(newton)), points = newton_points(newton);
    ALIGNED double u2[CHUNK] = {0};
    for (int j = 1; j <= model->space.velocities; j++) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            u2[i] += square(newton->iterate[j][i]);
    }
    ALIGNED double room[CHUNK];
    const double *ln_T = coldness(model, newton, u2, room);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        bool good = has_converged(newton, i) & (ln_T[i] >= coldest) & (u2[i] <= fastest);
        newton->step[i] = (good | (i >= points)) ? 0 : 1;
    }
    if (count_open(newton) == 0)
        return false;
    for (int i = 0; i < points; i++)
        if (!has_converged(newton, i))
            drop_viscosity(chunk, newton, i);
    return true;
}

/* A point without viscosity has no memory of its rates. */
static void store(const Chunk *chunk, Newton *newton, Row *G, int at) {
    const Range relaxed = chunk->model->relaxed;
    const int n = padded(newton_points(newton));
    const double inverse_h = 1 / newton->h;
    for (int k = 0; k < relaxed.count; k++) {
        double *q = chunk->q + (relaxed.first + k) * newton->batch.stride;
#pragma omp simd
        for (int i = 0; i < n; i++) {
            const double found = newton->iterate[k][i], rate = (found - q[i]) * inverse_h;
            G[k][at + i] = newton->factor[i] > 0 ? rate * rate_scale(newton->factor[i]) : 0;
            q[i] = has_converged(newton, i) ? found : NAN;
        }
    }
}

static void solve_neutral(const Chunk *chunk, Newton *newton) {
    const bool regulated = chunk->model->fluid->regulator.enabled;
    if (regulated)
        recover_ideal_points(chunk, newton);
    converge(chunk, newton);
    if (regulated && reopen_failures(chunk, newton)) {
        recover_ideal_points(chunk, newton);
        converge(chunk, newton);
    }
}

/* Ahead of a strong shock the last state is no guide, so a failure gets a second start. */
static void solve_baryons(const Chunk *chunk, Newton *newton) {
    converge(chunk, newton);
    if (count_open(newton) > 0) {
        recover_open_baryons(chunk, false, newton);
        converge(chunk, newton);
    }
    if (chunk->model->fluid->regulator.enabled && reopen_failures(chunk, newton))
        recover_open_baryons(chunk, true, newton);
}

static void recover_open_cold(const Chunk *chunk, bool drops_viscosity, Newton *newton) {
    for (int i = 0; i < newton->batch.n; i++) {
        if (has_converged(newton, i))
            continue;
        if (drops_viscosity)
            drop_viscosity(chunk, newton, i);
        const Batch point = batch_from(newton->batch, i, 1);
        star_recover(chunk->model, &point, &newton->iterate[0][i], &newton->iterate[1][i]);
        newton->step[i] = 1;
    }
    converge(chunk, newton);
}

/* Likewise where matter falls into a star's vacuum. */
static void solve_cold(const Chunk *chunk, Newton *newton) {
    KERNEL(star_still_vacuum)(&newton->batch, chunk->q, chunk->departures + CUT_MOMENTUM * ROW);
    converge(chunk, newton);
    if (count_open(newton) > 0)
        recover_open_cold(chunk, false, newton);
    if (count_open(newton) > 0 && chunk->model->fluid->regulator.enabled)
        recover_open_cold(chunk, true, newton);
}

void KERNEL(newton_relax)(const Model *model, const Batch *batch, const Relaxation *relaxation,
                          Theory theory) {
    Newton newton;
    newton.h = relaxation->h;
    for (int at = 0; at < batch->n; at += CHUNK) {
        const Chunk chunk = {model, theory, batch_from(*batch, at, fewer(CHUNK, batch->n - at)),
                             relaxation->q + at, relaxation->departures[0] + at};
        newton.batch = chunk.before;
        newton.batch.q = chunk.q;
        start(&chunk, relaxation, at, &newton);
        if (has_baryons(shape_of(model)))
            solve_baryons(&chunk, &newton);
        else if (is_cold(shape_of(model)))
            solve_cold(&chunk, &newton);
        else
            solve_neutral(&chunk, &newton);
        if (theory.finish) {
            evaluate_media(model, &newton);
            theory.finish(model, &newton);
        }
        store(&chunk, &newton, relaxation->G, at);
    }
}
