/* The order in which a step visits the block. Each stage takes the rims first, so that they travel
 * while it works on the interior. Every point sees the same arithmetic in any order. */
#include "scheme/stepper.h"

typedef struct {
    Stepper *stepper;
    Step step;
    const Ghosts *ghosts;
    const RungeKutta *method;
} Tour;

static void advance(const Tour *tour, int stage, Box box) {
    for (int d = 0; d < 3; d++)
        if (box.from[d] >= box.to[d])
            return;
    unsigned mode = flush_subnormals();
    KERNEL_FOR(tour->stepper->isa, advance_stage)(tour->stepper, tour->step, stage, &box);
    restore_subnormals(mode);
}

static const Field *result_of(const Tour *tour, int stage) {
    return &tour->stepper->state[(stage + 1) % tour->method->stages];
}

static void send_result(const Tour *tour, int stage) {
    tour->ghosts->send(tour->ghosts->context, result_of(tour, stage));
}

static void receive_result(const Tour *tour, int stage) {
    tour->ghosts->receive(tour->ghosts->context, result_of(tour, stage),
                          stage_result_time(tour->method, tour->step, stage));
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

static void stage_on_block(const Tour *tour, int stage) {
    const Block *block = &tour->stepper->block;
    Box rest = block_interior(block);
    for (int d = 2; d >= 0; d--) {
        if (!tour->ghosts->split[d])
            continue;
        Box lower = rest, upper = rest;
        between_rims(block, d, &rest.from[d], &rest.to[d]);
        lower.to[d] = rest.from[d];
        upper.from[d] = rest.to[d];
        advance(tour, stage, lower);
        advance(tour, stage, upper);
    }
    send_result(tour, stage);
    advance(tour, stage, rest);
    receive_result(tour, stage);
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
        send_result(tour, stage);
        cross_middle(tour, &front, last ? stage : stage + 1,
                     last ? n + stages * TILE : (stage + 1) * share);
        receive_result(tour, stage);
    }
}

void stepper_prepare(Stepper *stepper, double t, const Ghosts *ghosts) {
    const Box interior = block_interior(&stepper->block);
    ghosts->send(ghosts->context, &stepper->state[0]);
    stepper->bounds = stepper_scan(stepper, &stepper->state[0], &interior, t, NULL);
    ghosts->receive(ghosts->context, &stepper->state[0], t);
}

void stepper_step(Stepper *stepper, Step step, const Ghosts *ghosts) {
    const Tour tour = {stepper, step, ghosts, runge_kutta(stepper->scheme.integrator)};
    stepper->bounds = (Bounds){0};
    if (stepper->block.grid.axes == 1 && stepper->block.size[0] >= STRETCH) {
        step_on_line(&tour);
        return;
    }
    for (int stage = 0; stage < tour.method->stages; stage++)
        stage_on_block(&tour, stage);
}
