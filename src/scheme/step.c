/* The phases of a step, and the order in which they visit the block. Each takes the rims first, so
 * that they travel while it works on the interior. Every point sees the same arithmetic in any
 * order. */
#include "scheme/step.h"

#include <string.h>

typedef struct {
    Stepper *stepper;
    Edges *edges;
    const Exchange *exchange;
    Device *device;
    const RungeKutta *method;
    double dt, t_next;
} Step;

/* Its first phase: the geometry of its result. `from` is that of its input. */
static Stage begin_stage(const Step *step, int number, Instant from) {
    Stepper *stepper = step->stepper;
    const RungeKuttaStage *rule = &step->method->stage[number];
    const bool is_last = number + 1 == step->method->stages;
    const double t = is_last ? step->t_next : stepper->now.t + rule[1].time * step->dt;
    return (Stage){stepper,
                   step->method,
                   rule,
                   number,
                   is_last,
                   step->dt,
                   .in = &stepper->state[number],
                   .out = &stepper->state[is_last ? 0 : number + 1],
                   .from = from,
                   .to = stepper_instant(stepper, t),
                   .bounding = is_last && step->exchange->begin_reduction,
                   .layers = edges_layers(step->edges)};
}

/* The parts of a stage's result, and of its auxiliary variables, that have ghosts. */
static Field shared_state(const Stage *stage) {
    Field state = *stage->out;
    state.variables = stage->stepper->model->transported;
    return state;
}

static Field shared_auxiliary(const Stage *stage) {
    Field auxiliary = stage->stepper->auxiliary;
    auxiliary.variables = stage->stepper->model->shared_auxiliaries;
    return auxiliary;
}

static void advance(Device *device, const Stage *stage, const Box *box) {
    (void)device;
    KERNEL_FOR(stage->stepper->isa, advance_stage)(stage, box);
}

static void close_box(Device *device, const Stage *stage, const Box *box) {
    (void)device;
    const Stepper *stepper = stage->stepper;
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        KERNEL_FOR(stepper->isa, close_strip)(stepper, stage->out, &strip, &stage->to);
        if (stepper->poll && strip.index[0] == box->from[0] && strip.index[1] % BRICK == 0)
            stepper->poll();
    }
}

static void fill_edges(Device *device, const Stage *stage, const Edges *edges, const Field *field,
                       GhostKind kind) {
    (void)device;
    edges_fill(edges, stage->stepper, field, kind, &stage->to);
}

Device processor = {advance, close_box, fill_edges};

static void on_box(const Step *step, Phase *phase, const Stage *stage, Box box) {
    if (box.from[0] >= box.to[0] || box.from[1] >= box.to[1] || box.from[2] >= box.to[2])
        return;
    const unsigned mode = flush_subnormals();
    phase(step->device, stage, &box);
    restore_subnormals(mode);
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

/* Works on what other ranks need, and returns the rest of the block. To cut up a single tile would
 * cost more than its middle could hide. */
static Box on_rims(const Step *step, Phase *phase, const Stage *stage) {
    const Block *block = &stage->stepper->block;
    Box rest = block_interior(block);
    if (box_points(&rest) <= TILE) {
        on_box(step, phase, stage, rest);
        return (Box){0};
    }
    for (int d = 2; d >= 0; d--) {
        if (!block_is_split(block, d))
            continue;
        Box lower = rest, upper = rest;
        between_rims(block, d, &rest.from[d], &rest.to[d]);
        lower.to[d] = rest.from[d];
        upper.from[d] = rest.to[d];
        on_box(step, phase, stage, lower);
        on_box(step, phase, stage, upper);
    }
    return rest;
}

static void send_state(const Step *step, const Stage *stage) {
    const Field state = shared_state(stage);
    step->exchange->send(step->exchange->context, &state);
}

/* The step's one reduction travels beside its last exchange, so that their delays do not add. */
static void fill_state_ghosts(const Step *step, const Stage *stage) {
    const Exchange *exchange = step->exchange;
    const Field state = shared_state(stage);
    edges_hold(step->edges, step->stepper, &stage->to);
    if (stage->bounding)
        exchange->begin_reduction(exchange->context);
    exchange->receive(exchange->context, &state);
    step->device->fill_edges(step->device, stage, step->edges, &state, STATE_GHOSTS);
    if (stage->bounding)
        exchange->end_reduction(exchange->context);
}

static bool gravitates(const Step *step) {
    return step->stepper->model->space.spacetime.kind->gravitates;
}

/* A star's stress needs X but no lapse, and its lapse needs the stress. The implicit solve before
 * them has had the last stage's lapse, which enters only its relaxation times. */
static void find_masses(const Step *step, const Stage *stage) {
    Gravity *gravity = step->stepper->gravity;
    memcpy(gravity->E + gravity->start, field_at(stage->out, 0, 0, 0, 0),
           (size_t)gravity->size * sizeof(double));
    step->exchange->gather(step->exchange->context, gravity->E);
    KERNEL_FOR(step->stepper->isa, gravity_weigh)(gravity, field_at(stage->out, 1, 0, 0, 0));
}

static void find_lapse(const Step *step) {
    const Stepper *stepper = step->stepper;
    const double *Sr = field_at(&stepper->auxiliary, stepper->model->star.radial_stress, 0, 0, 0);
    KERNEL_FOR(stepper->isa, gravity_pull)(stepper->gravity, Sr);
    step->exchange->gather(step->exchange->context, stepper->gravity->g);
    KERNEL_FOR(stepper->isa, gravity_find_lapse)(stepper->gravity);
}

/* They need the ghosts of the state, and then an exchange of their own. */
static void derive_auxiliaries(const Step *step, const Stage *stage) {
    const Exchange *exchange = step->exchange;
    const Field auxiliary = shared_auxiliary(stage);
    if (step->stepper->model->auxiliaries == 0)
        return;
    if (gravitates(step))
        find_masses(step, stage);
    const Box interior = on_rims(step, step->device->close, stage);
    exchange->send(exchange->context, &auxiliary);
    on_box(step, step->device->close, stage, interior);
    if (gravitates(step))
        find_lapse(step);
    exchange->receive(exchange->context, &auxiliary);
    step->device->fill_edges(step->device, stage, step->edges, &auxiliary, AUXILIARY_GHOSTS);
}

/* Returns the geometry of the step's result. */
static Instant step_by_stages(const Step *step) {
    Stage stage = {.to = step->stepper->now};
    for (int number = 0; number < step->method->stages; number++) {
        stage = begin_stage(step, number, stage.to);
        if (step->stepper->gravity)
            step->stepper->central_time +=
                stage.rule->share * step->dt * step->stepper->gravity->central_lapse;
        const Box interior = on_rims(step, step->device->advance, &stage);
        send_state(step, &stage);
        on_box(step, step->device->advance, &stage, interior);
        fill_state_ghosts(step, &stage);
        derive_auxiliaries(step, &stage);
    }
    return stage.to;
}

/* A long line would pass through memory once per stage. So only its ends are taken stage by stage,
 * each stage's a tile shorter than the last's. The stages cross the middle together, a stretch at a
 * time, each a tile behind the one before. */
typedef struct {
    Stage stage[MAX_STAGES];
    int from[MAX_STAGES], to[MAX_STAGES]; /* of the middle that is left */
} Wavefront;

static void advance_segment(const Step *step, const Stage *stage, int from, int to) {
    on_box(step, step->device->advance, stage, (Box){{from, 0, 0}, {to, 1, 1}});
}

/* Takes the stages up to `latest` across the middle, until the first has reached a point. */
static void cross_middle(const Step *step, Wavefront *front, int latest, int goal) {
    for (int lead = front->from[0]; lead < goal;) {
        lead = fewer(lead + STRETCH, goal);
        for (int s = 0; s <= latest; s++) {
            const int end = clamp_index(lead - s * TILE, front->from[s], front->to[s]);
            advance_segment(step, &front->stage[s], front->from[s], end);
            front->from[s] = end;
        }
    }
}

/* The middle of a stage needs the ends of the one before. A little of it is crossed while the early
 * stages' ends travel, and the rest while the last's do. */
static Instant step_on_line(const Step *step) {
    const int n = step->stepper->block.size[0], stages = step->method->stages;
    const int share = fewer(n / TILE / stages * TILE, 2 * STRETCH);
    Wavefront front = {0};
    for (int s = 0; s < stages; s++) {
        front.stage[s] = begin_stage(step, s, s ? front.stage[s - 1].to : step->stepper->now);
        front.from[s] = (stages - s) * TILE;
        front.to[s] = (n / TILE - (stages - s)) * TILE;
    }
    for (int s = 0; s < stages; s++) {
        const Stage *stage = &front.stage[s];
        advance_segment(step, stage, 0, (stages - s) * TILE);
        advance_segment(step, stage, front.to[s], n);
        send_state(step, stage);
        cross_middle(step, &front, stage->is_last ? s : s + 1,
                     stage->is_last ? n + stages * TILE : (s + 1) * share);
        fill_state_ghosts(step, stage);
    }
    return front.stage[stages - 1].to;
}

/* As if a step had just ended. */
void step_prepare(Stepper *stepper, Edges *edges, const Exchange *exchange, Device *device) {
    const Step step = {stepper, edges, exchange, .device = device};
    const Stage last = {stepper, .is_last = true, .out = &stepper->state[0], .to = stepper->now,
                        .bounding = exchange->begin_reduction};
    const Box interior = block_interior(&stepper->block);
    send_state(&step, &last);
    stepper->bounds = stepper_scan(stepper, last.out, &interior, &last.to, NULL);
    fill_state_ghosts(&step, &last);
    derive_auxiliaries(&step, &last);
}

/* A relaxation that the step resolves is taken explicitly, at the method's full order. */
static const RungeKutta *choose_method(Stepper *stepper, double dt) {
    const Model *model = stepper->model;
    const bool resolved = model->bounded[BOUND_RELAXATION] && dt * stepper->agreed.relaxation <= 1;
    stepper->stiff = model->relaxed.count > 0 && !resolved;
    stepper->stiff_steps += stepper->stiff;
    return runge_kutta(stepper->stiff ? RK2 : stepper->scheme.integrator);
}

void step_take(Stepper *stepper, Edges *edges, const Exchange *exchange, Device *device, double dt,
               double t_next) {
    const Step step = {stepper, edges, exchange, device, choose_method(stepper, dt), dt, t_next};
    const Block *block = &stepper->block;
    const Bounds agreed = stepper->agreed;
    const bool is_long_line = device == &processor && block->grid.axes == 1 &&
                              block->size[0] >= STRETCH && stepper->model->auxiliaries == 0 &&
                              !(edges_layers(edges) && edges_change(edges, stepper));
    stepper->bounds = (Bounds){0};
    stepper->damping = lesser(agreed.damping, greater(agreed.rate, 0.5 * agreed.crossing));
    stepper->now = is_long_line ? step_on_line(&step) : step_by_stages(&step);
}
