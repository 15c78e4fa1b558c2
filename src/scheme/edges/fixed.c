/* Ghosts that hold given data.
 *
 * Without formulas, they are what formulas would give that are constant across the edge. A
 * copy of the edge's variables would not do: those that stand for gradients or viscous stresses
 * contradict a constant state, and would drive the edge without end.
 *
 * But where the metric varies across the edge, no constant state is steady, so the ghosts continue
 * the edge's slope. It takes the damping of the constraint to keep that stable. */
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "scheme/edges/rules.h"
#include "scheme/faces/reconstruction.h"

static void keep_fault(Edges *edges, const Error *error) {
    edges->fault = allocate(1, sizeof *error);
    *edges->fault = *error;
}

/* The outer layer, and its neighbours along the edge. */
static Box face_box(const Block *block, int d, int side) {
    Box box = block_rim(block, d, side, 1);
    for (int e = 0; e < block->grid.axes; e++) {
        const bool periodic = axis_periodic(&block->grid.axis[e]);
        box.from[e] -= e != d && (periodic || !block_at_edge(block, e, LOWER));
        box.to[e] += e != d && (periodic || !block_at_edge(block, e, UPPER));
    }
    return box;
}

/* Those of the point nearest to the index. */
static double *edge_samples(const Edge *edge, const Model *model, const int index[3]) {
    const Box *box = &edge->box;
    ptrdiff_t n = 0;
    for (int d = 2; d >= 0; d--)
        n = n * (box->to[d] - box->from[d]) + clamp_index(index[d], box->from[d], box->to[d] - 1) -
            box->from[d];
    return edge->samples + n * model->samples;
}

/* From the initial state come the inputs that are held, as the fields of their names. */
typedef struct {
    const Stepper *stepper;
    const Field *start;
    const Instant *at;
    bool given[MAX_INPUTS], wanted[MAX_SLOTS];
    int slot[MAX_INPUTS];
} Reading;

static bool choose_inputs(const Model *model, Reading *reading) {
    bool enough = false;
    const Input *list = model->inputs->list;
    for (int n = 0; list[n].name; n++) {
        const int field = model_find_built_in(model, list[n].name);
        reading->given[n] = list[n].held && field >= 0;
        if (!reading->given[n])
            continue;
        reading->slot[n] = model->observable[field].slot;
        reading->wanted[reading->slot[n]] = true;
        enough |= n < model->inputs->alternatives;
    }
    return enough;
}

/* The inputs at a point of the edge, and their change per point in the direction `outward` along
 * the first axis, which may be 0. */
typedef struct {
    double value[MAX_INPUTS], slope[MAX_INPUTS];
} Ramp;

static Ramp read_ramp(const Reading *reading, const int index[3], int outward) {
    static const Row no_gradients[GRADIENT_ROWS];
    const Model *model = reading->stepper->model;
    const int edge = outward > 0 ? 2 : 0;
    const Strip strip = {{index[0] - edge, index[1], index[2]}, outward ? 3 : 1};
    Batch batch = stepper_batch(reading->stepper, reading->start, &strip, reading->at);
    batch.gradient = no_gradients[0];
    ALIGNED Row slots[MAX_SLOTS];
    model->kernels->observe(model, &batch, reading->wanted, slots);
    Ramp ramp = {0};
    for (int n = 0; n < MAX_INPUTS; n++) {
        if (!reading->given[n])
            continue;
        const double *y = slots[reading->slot[n]] + edge;
        ramp.value[n] = y[0];
        ramp.slope[n] = minmod(y[0] - y[-outward], y[-outward] - y[-2 * outward]);
    }
    return ramp;
}

static bool sample_ramp(const Edge *edge, const Reading *reading, const Ramp *ramp,
                        const int index[3], int outward, InputFault *fault) {
    const Model *model = reading->stepper->model;
    for (int g = 0; g <= (outward ? reading->stepper->block.halo : 0); g++) {
        double inputs[MAX_INPUTS], samples[MAX_SAMPLES] = {0};
        for (int n = 0; n < MAX_INPUTS; n++)
            inputs[n] = ramp->value[n] + g * ramp->slope[n];
        if (!model->inputs->sample(model, reading->given, inputs, samples, fault))
            return false;
        memcpy(edge_samples(edge, model, (int[]){index[0] + g * outward, index[1], index[2]}),
               samples, (size_t)model->samples * sizeof *samples);
    }
    return true;
}

/* A slope that would make a ghost unphysical is dropped. */
static bool take_edge(Edge *edge, const Reading *reading, int d, int side, Error *error) {
    const Block *block = &reading->stepper->block;
    const Model *model = reading->stepper->model;
    const bool sloped = d == 0 && model->space.spacetime.kind->depends_on_x;
    const int outward = sloped ? outward_of(side) : 0;
    const Box face = edge->box = face_box(block, d, side);
    *(side == LOWER ? edge->box.from : edge->box.to) += outward * block->halo;
    edge->samples =
        reallocate(edge->samples, box_points(&edge->box), (size_t)model->samples * sizeof(double));
    for (size_t n = 0; n < box_points(&face); n++) {
        int index[3];
        InputFault fault;
        box_point(&face, n, index);
        Ramp ramp = read_ramp(reading, index, outward);
        if (sample_ramp(edge, reading, &ramp, index, outward, &fault))
            continue;
        memset(ramp.slope, 0, sizeof ramp.slope);
        if (!sample_ramp(edge, reading, &ramp, index, outward, &fault))
            return refuse(error, "%s = %.6g, but %s", fault.what, fault.value, fault.rule);
    }
    return true;
}

void edges_keep_samples(Edges *edges, const Stepper *stepper, const Field *start,
                        const Instant *at) {
    const Model *model = stepper->model;
    Reading reading = {.stepper = stepper, .start = start, .at = at};
    Error error;
    bool ok = choose_inputs(model, &reading) ||
              refuse(&error, "this model has no field %s to hold, so it needs formulas",
                     model->inputs->list[0].name);
    for (int d = 0; d < stepper->block.grid.axes; d++)
        for (int side = LOWER; ok && side <= UPPER; side++)
            ok = edges->edge[d][side].rule != FIXED_RULE ||
                 take_edge(&edges->edge[d][side], &reading, d, side, &error);
    if (!ok)
        keep_fault(edges, &error);
    edges->start = *start;
    edges->start_time = at->t;
    if (edges_layers(edges) && edges_change(edges, stepper) && !edges->start_background)
        edges->start_background =
            background_create(&model->space.spacetime, model->space.coordinate, stepper->x,
                              stepper->x_faces, stepper->block.size[0]);
}

/* The differences are central where they can be, and vanish across an edge of one layer. */
static void gather_ghost(const Edge *edge, const Stepper *stepper, const int index[3], Row *rows,
                         int i) {
    const Model *model = stepper->model;
    const double *samples = edge_samples(edge, model, index);
    for (int k = 0; k < model->samples; k++)
        rows[k][i] = samples[k];
    for (int d = 0; d < 3; d++) {
        int at[3] = {index[0], index[1], index[2]};
        at[d] = index[d] - 1;
        const double *below = edge_samples(edge, model, at);
        at[d] = index[d] + 1;
        const double *above = edge_samples(edge, model, at);
        const double weight = below == samples || above == samples ? 1 : 0.5;
        for (int k = 0; k < model->differentiated_samples; k++)
            rows[MAX_SAMPLES + d * MAX_DIFFERENTIATED + k][i] =
                weight * (above[k] - below[k]) * stepper->inverse_spacing[d];
    }
}

static void continue_edge(const Edge *edge, const Stepper *stepper, const Box *box,
                          const Instant *at, const Field *held) {
    ALIGNED Row rows[MAX_SAMPLES + GRADIENT_ROWS] = {{0}};
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        const int *first = strip.index;
        for (int i = 0; i < strip.length; i++)
            gather_ghost(edge, stepper, (int[]){first[0] + i, first[1], first[2]}, rows, i);
        stepper_set_strip(stepper, held, &strip, at, rows);
    }
}

static bool update_held(Edges *edges, const Stepper *stepper, const Instant *at, Error *error) {
    const Block *block = &stepper->block;
    const BoundaryData *data = edges->data;
    edges->crossing = 0;
    edges->time = NAN;
    for (int n = 0; n < 2 * block->grid.axes; n++) {
        const Edge *edge = &edges->edge[n / 2][n % 2];
        if (edge->rule != FIXED_RULE)
            continue;
        const Box box = block_ghosts(block, n / 2, n % 2, block->halo);
        if (!data->fill)
            continue_edge(edge, stepper, &box, at, &edges->held);
        else if (!data->fill(data->context, stepper, &box, at, &edges->held, error))
            return false;
        edges->crossing =
            fmax(edges->crossing, stepper_scan(stepper, &edges->held, &box, at, NULL).crossing);
    }
    edges->time = at->t;
    return true;
}

/* Sets Edges.held on a box to the initial state, as the normal observer saw it. */
static void hold_start(const Edges *edges, const Stepper *stepper, const Box *box,
                       const Instant *at) {
    const Model *model = stepper->model;
    const bool carries = edges->start_background && model->kind->carry;
    const Instant then = carries ? background_at(edges->start_background, edges->start_time) : *at;
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        const Batch from = stepper_batch(stepper, &edges->start, &strip, &then);
        const Batch to = stepper_batch(stepper, &edges->held, &strip, at);
        double *q = field_point(&edges->held, 0, strip.index);
        for (int v = 0; v < model->transported; v++)
            memcpy(q + v * to.stride, from.q + v * from.stride, (size_t)strip.length * sizeof *q);
        for (int i = 0; carries && i < strip.length; i++) {
            const Batch before = batch_from(from, i, 1), after = batch_from(to, i, 1);
            model->kind->carry(model, &before, &after, q + i);
        }
    }
}

static bool update_layers(Edges *edges, const Stepper *stepper, const Instant *at, Error *error) {
    const BoundaryData *data = edges->data;
    for (int n = 0; n < 2 * stepper->block.grid.axes; n++) {
        const Box part = layers_part(&stepper->block, n / 2, n % 2);
        if (box_points(&part) == 0)
            continue;
        if (!data->fill)
            hold_start(edges, stepper, &part, at);
        else if (!data->fill(data->context, stepper, &part, at, &edges->held, error))
            return false;
    }
    layers_set_time(&edges->layers, stepper, at->t);
    return true;
}

static bool is_stale(const Edges *edges, const Stepper *stepper, double time, const Instant *at) {
    return isnan(time) || (time != at->t && edges_change(edges, stepper));
}

void edges_hold(Edges *edges, const Stepper *stepper, const Instant *at) {
    if (!edges->held.memory || edges->fault)
        return;
    Error error;
    if ((is_stale(edges, stepper, edges->time, at) && !update_held(edges, stepper, at, &error)) ||
        (edges_layers(edges) && is_stale(edges, stepper, edges->layers.time, at) &&
         !update_layers(edges, stepper, at, &error)))
        keep_fault(edges, &error);
}

double edges_crossing_at(Edges *edges, const Stepper *stepper, double t) {
    const Instant at = stepper_instant(stepper, t);
    Error ignored;
    return update_held(edges, stepper, &at, &ignored) ? edges->crossing : 0;
}
