/* Without formulas, the ghosts are what formulas would give that are constant across the edge. A
 * copy of the edge's variables would not do: those that stand for gradients or viscous stresses
 * contradict a constant state, and would drive the edge without end. */
#include "solver/held.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

Held held_create(const BoundaryData *data, const Block *block, int variables) {
    Held held = {.data = data, .time = NAN};
    if (grid_has_fixed_boundary(&block->grid))
        held.ghosts = field_create(block, variables);
    return held;
}

void held_free(Held *held) {
    field_free(&held->ghosts);
    for (int d = 0; d < 3; d++)
        for (int side = LOWER; side <= UPPER; side++)
            free(held->edge[d][side].samples);
}

static bool is_held(const Block *block, int d, int side) {
    return block->grid.axis[d].boundary[side] == FIXED && block_at_edge(block, d, side);
}

static Box edge_box(const Block *block, int d, int side) {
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

/* The inputs that a formula could give, and the slots of the fields with their names. */
typedef struct {
    bool given[MAX_INPUTS], wanted[MAX_SLOTS];
    int slot[MAX_INPUTS];
} Reading;

static bool choose_inputs(const Model *model, const Keys *keys, Reading *reading) {
    bool enough = false;
    for (int n = 0; model->kind->inputs[n].name; n++) {
        char key[40];
        snprintf(key, sizeof key, "initial.%s", model->kind->inputs[n].name);
        const int field = model_find_field(model, model->kind->inputs[n].name);
        reading->given[n] = field >= 0 && catalogue_find(&keys->catalogue, key) >= 0;
        if (!reading->given[n])
            continue;
        reading->slot[n] = model->observable[field].slot;
        reading->wanted[reading->slot[n]] = true;
        enough |= n < model->kind->alternatives;
    }
    return enough;
}

static bool read_strip(const Edge *edge, const Model *model, const Reading *reading, Batch batch,
                       Strip strip, Error *error) {
    static const Row no_gradients[GRADIENT_ROWS];
    ALIGNED Row slots[MAX_SLOTS];
    batch.gradient = no_gradients[0];
    model->kernels.observe(model, &batch, reading->wanted, slots);
    for (int i = 0; i < strip.length; i++, strip.index[0]++) {
        double inputs[MAX_INPUTS], samples[MAX_SAMPLES] = {0};
        for (int n = 0; n < MAX_INPUTS; n++)
            inputs[n] = reading->given[n] ? slots[reading->slot[n]][i] : 0;
        InputFault fault;
        if (!model->kind->sample(model, reading->given, inputs, samples, &fault))
            return refuse(error, "%s = %.6g, but %s", fault.what, fault.value, fault.rule);
        memcpy(edge_samples(edge, model, strip.index), samples,
               (size_t)model->samples * sizeof *samples);
    }
    return true;
}

bool held_take_edges(Held *held, const Stepper *stepper, const Keys *keys, const Field *start,
                     Error *error) {
    const Model *model = stepper->model;
    const double t = keys_number(keys, "time.start");
    Reading reading = {0};
    if (!choose_inputs(model, keys, &reading))
        return refuse(error, "this model has no field %s to hold, so it needs formulas",
                      model->kind->inputs[0].name);
    for (int n = 0; n < 2 * stepper->block.grid.axes; n++) {
        Edge *edge = &held->edge[n / 2][n % 2];
        if (!is_held(&stepper->block, n / 2, n % 2))
            continue;
        edge->box = edge_box(&stepper->block, n / 2, n % 2);
        edge->samples = reallocate(edge->samples, box_points(&edge->box),
                                   (size_t)model->samples * sizeof(double));
        for (Strip strip = {0}; box_next_strip(&edge->box, &strip);)
            if (!read_strip(edge, model, &reading, stepper_batch(stepper, start, &strip, t), strip,
                            error))
                return false;
    }
    return true;
}

/* Along the edge the differences are central where they can be. Across it they vanish. */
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

static void continue_edge(const Edge *edge, const Stepper *stepper, const Box *box, double t,
                          const Field *ghosts) {
    const Model *model = stepper->model;
    ALIGNED Row rows[MAX_SAMPLES + GRADIENT_ROWS] = {{0}}, q[MAX_VARIABLES];
    for (Strip strip = {0}; box_next_strip(box, &strip);) {
        const int *first = strip.index;
        for (int i = 0; i < strip.length; i++)
            gather_ghost(edge, stepper, (int[]){first[0] + i, first[1], first[2]}, rows, i);
        Batch batch = stepper_batch(stepper, ghosts, &strip, t);
        batch.q = rows[0];
        batch.stride = ROW;
        batch.gradient = rows[MAX_SAMPLES];
        model->kernels.initial(model, &batch, q);
        for (int v = 0; v < model->variables; v++)
            memcpy(field_point(ghosts, v, first), q[v], (size_t)strip.length * sizeof(double));
    }
}

bool held_update(Held *held, const Stepper *stepper, double t, Error *error) {
    const Block *block = &stepper->block;
    const BoundaryData *data = held->data;
    const bool changes = data->depends_on_t || stepper->model->space.spacetime.kind->depends_on_t;
    if (!held->ghosts.memory || held->time == t || (!isnan(held->time) && !changes))
        return true;
    held->crossing = 0;
    held->time = NAN;
    for (int n = 0; n < 2 * block->grid.axes; n++) {
        if (!is_held(block, n / 2, n % 2))
            continue;
        const Box box = block_ghosts(block, n / 2, n % 2, block->halo);
        if (!data->fill)
            continue_edge(&held->edge[n / 2][n % 2], stepper, &box, t, &held->ghosts);
        else if (!data->fill(data->context, stepper, &box, t, &held->ghosts, error))
            return false;
        held->crossing =
            fmax(held->crossing, stepper_scan(stepper, &held->ghosts, &box, t, NULL).crossing);
    }
    held->time = t;
    return true;
}
