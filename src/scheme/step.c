/* The order in which a step visits the block. Each stage takes the rims first, so that they travel
 * while it works on the interior. Every point sees the same arithmetic in any order. */
#include "scheme/stepper.h"

typedef struct {
    Stepper *stepper;
    Step step;
    const Ghosts *ghosts;
    const RungeKutta *method;
} Tour;

static bool is_empty(const Box *box) {
    return box->from[0] >= box->to[0] || box->from[1] >= box->to[1] || box->from[2] >= box->to[2];
}

static void advance(const Tour *tour, int stage, Box box) {
    if (is_empty(&box))
        return;
    unsigned mode = flush_subnormals();
    KERNEL_FOR(tour->stepper->isa, advance_stage)
    (tour->stepper, tour->method, tour->step, stage, &box);
    restore_subnormals(mode);
}

/* The part of a field that has ghosts. */
static Field shared_part(Field field, int variables) {
    field.variables = variables;
    return field;
}

static Field result_of(const Tour *tour, int stage) {
    const Stepper *stepper = tour->stepper;
    return shared_part(stepper->state[(stage + 1) % tour->method->stages],
                       stepper->model->transported);
}

/* The part of an axis between its rims. A rim is a quarter of the block at most, and thick enough
 * for the kernels to work well. */
static void between_rims(const Block *block, int d, int *from, int *to) {
    const int n = block->size[d];
    const int rim = d == 0 ? padded(clamp_index(n / 4, block->halo, TILE))
                           : clamp_index(n / 4, block->halo, BRICK);
    *from = fewer(rim, n);
    *to = clamp_index(d == 0 ? (n - rim) & -LANES : n - rim, *from, n);
}

/* Does some work on a box of the block. */
typedef void Work(const Tour *tour, int stage, Box box);

static void rims_first(const Tour *tour, Work *work, int stage, const Field *result) {
    const Ghosts *ghosts = tour->ghosts;
    const Block *block = &tour->stepper->block;
    Box rest = block_interior(block);
    for (int d = 2; d >= 0; d--) {
        if (!ghosts->split[d])
            continue;
        Box lower = rest, upper = rest;
        between_rims(block, d, &rest.from[d], &rest.to[d]);
        lower.to[d] = rest.from[d];
        upper.from[d] = rest.to[d];
        work(tour, stage, lower);
        work(tour, stage, upper);
    }
    ghosts->send(ghosts->context, result);
    work(tour, stage, rest);
    ghosts->receive(ghosts->context, result, stage_result_time(tour->method, tour->step, stage));
}

static void close_box(const Tour *tour, int stage, Box box) {
    if (is_empty(&box))
        return;
    const Field state = result_of(tour, stage);
    unsigned mode = flush_subnormals();
    KERNEL_FOR(tour->stepper->isa, close_state)
    (tour->stepper, &state, &box, stage_result_time(tour->method, tour->step, stage));
    restore_subnormals(mode);
}

/* The auxiliary variables of a stage's result need its ghosts, and then an exchange of their own.
 */
static void close_result(const Tour *tour, int stage) {
    const Stepper *stepper = tour->stepper;
    if (stepper->model->auxiliaries == 0)
        return;
    const Field shared = shared_part(stepper->auxiliary, stepper->model->shared_auxiliaries);
    rims_first(tour, close_box, stage, &shared);
}

/* A long line would pass through memory once per stage. So only its ends are taken stage by stage,
 * each stage's a tile shorter than the last's. The stages cross the middle together, a stretch at a
 * time, each a tile behind the one before. */
typedef struct {
    int from[MAX_STAGES], to[MAX_STAGES]; /* of the middle that is left */
} Wavefront;

static Box segment(int from, int to) {
    return (Box){{from, 0, 0}, {to, 1, 1}};
}

/* Takes the stages up to `latest` across the middle, until the first has reached a point. */
static void cross_middle(const Tour *tour, Wavefront *front, int latest, int goal) {
    for (int lead = front->from[0]; lead < goal;) {
        lead = fewer(lead + STRETCH, goal);
        for (int stage = 0; stage <= latest; stage++) {
            int end = clamp_index(lead - stage * TILE, front->from[stage], front->to[stage]);
            advance(tour, stage, segment(front->from[stage], end));
            front->from[stage] = end;
        }
    }
}

/* The middle of a stage needs the ends of the one before. A little of it is crossed while the early
 * stages' ends travel, and the rest while the last's do. */
static void step_on_line(const Tour *tour) {
    const int n = tour->stepper->block.size[0], stages = tour->method->stages;
    const int share = fewer(n / TILE / stages * TILE, 2 * STRETCH);
    Wavefront front = {0};
    for (int stage = 0; stage < stages; stage++) {
        front.from[stage] = (stages - stage) * TILE;
        front.to[stage] = (n / TILE - (stages - stage)) * TILE;
    }
    for (int stage = 0; stage < stages; stage++) {
        const bool last = stage == stages - 1;
        advance(tour, stage, segment(0, (stages - stage) * TILE));
        advance(tour, stage, segment(front.to[stage], n));
        const Field result = result_of(tour, stage);
        tour->ghosts->send(tour->ghosts->context, &result);
        cross_middle(tour, &front, last ? stage : stage + 1,
                     last ? n + stages * TILE : (stage + 1) * share);
        tour->ghosts->receive(tour->ghosts->context, &result,
                              stage_result_time(tour->method, tour->step, stage));
    }
}

/* As if a step had just ended. */
void stepper_prepare(Stepper *stepper, double t, const Ghosts *ghosts) {
    const Tour tour = {stepper, {t, 0, t}, ghosts, runge_kutta(RK2)};
    const int last = tour.method->stages - 1;
    const Box interior = block_interior(&stepper->block);
    const Field state = result_of(&tour, last);
    ghosts->send(ghosts->context, &state);
    stepper->bounds = stepper_scan(stepper, &stepper->state[0], &interior, t, NULL);
    ghosts->receive(ghosts->context, &state, t);
    close_result(&tour, last);
}

/* A relaxation that the step resolves is taken explicitly, at the method's full order. */
static const RungeKutta *choose_method(Stepper *stepper, double dt) {
    const Model *model = stepper->model;
    const bool resolved = stepper->scheme.integrator != RK2 && model->kernels.stiffness &&
                          dt * stepper->agreed.stiffness <= 1;
    stepper->stiff = model->relaxed.count > 0 && !resolved;
    stepper->stiff_steps += stepper->stiff;
    return runge_kutta(stepper->stiff ? RK2 : stepper->scheme.integrator);
}

/* Bounds.stiffness, as far as a step that the other bounds allow can follow it. */
static double fast_rate(Bounds bounds) {
    return lesser(bounds.stiffness, greater(bounds.rate, 0.5 * bounds.crossing));
}

void stepper_step(Stepper *stepper, Step step, const Ghosts *ghosts) {
    const Tour tour = {stepper, step, ghosts, choose_method(stepper, step.dt)};
    const Block *block = &stepper->block;
    stepper->bounds = (Bounds){0};
    stepper->fast_rate = fast_rate(stepper->agreed);
    if (block->grid.axes == 1 && block->size[0] >= STRETCH && stepper->model->auxiliaries == 0) {
        step_on_line(&tour);
        return;
    }
    for (int stage = 0; stage < tour.method->stages; stage++) {
        const Field result = result_of(&tour, stage);
        rims_first(&tour, advance, stage, &result);
        close_result(&tour, stage);
    }
}
