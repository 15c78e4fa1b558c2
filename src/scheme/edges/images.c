/* Ghosts that are copies of other layers. */
#include "scheme/edges/rules.h"

/* A ghost layer, and the layer that it copies, as offsets from the block's first layer. */
typedef struct {
    ptrdiff_t to, from;
} Layer;

/* Along the first axis, all the layers of a row lie in one cache line. */
static void copy_ends(const Block *block, const Field *field, const Layer *layers, double sign,
                      const double *from, double *to) {
    for (int k = 0; k < block->size[2]; k++)
        for (int j = 0; j < block->size[1]; j++) {
            const ptrdiff_t row = j * field->step[1] + k * field->step[2];
            for (const Layer *layer = layers; layer < layers + block->halo; layer++)
                to[row + layer->to] = sign * from[row + layer->from];
        }
}

static void copy_rows(const Block *block, const Field *field, int d, const Layer *layers,
                      double sign, const double *from, double *to) {
    const int across = 3 - d, length = block->size[0];
    for (int n = 0; n < block->size[across]; n++)
        for (const Layer *layer = layers; layer < layers + block->halo; layer++) {
            const double *source = from + n * field->step[across] + layer->from;
            double *ghosts = to + n * field->step[across] + layer->to;
            for (int i = 0; i < length; i++)
                ghosts[i] = sign * source[i];
        }
}

/* An auxiliary variable has ghosts only along the axes whose fluxes need it. */
void copy_layers(const Ghosts *ghosts, const Field *source, int first, int step, bool mirrored) {
    const Model *model = ghosts->stepper->model;
    const Block *block = &ghosts->stepper->block;
    const Field *field = ghosts->field;
    const int d = ghosts->d;
    Layer layers[MAX_HALO];
    for (int g = 1; g <= block->halo; g++)
        layers[g - 1] =
            (Layer){(edge_index(ghosts) + g * outward_of(ghosts->side)) * field->step[d],
                    (first + g * step) * field->step[d]};
    for (int v = 0; v < field->variables; v++) {
        const bool of_state = ghosts->kind == STATE_GHOSTS;
        const Variable *variable = of_state ? &model->variable[v] : &model->auxiliary[v];
        const double sign = mirrored && (variable->parity >> d & 1) ? -1 : 1;
        const double *from = field_at(source, v, 0, 0, 0);
        if (!of_state && !(variable->fluxes >> d & 1))
            continue;
        if (d == 0)
            copy_ends(block, field, layers, sign, from, field_at(field, v, 0, 0, 0));
        else
            copy_rows(block, field, d, layers, sign, from, field_at(field, v, 0, 0, 0));
    }
}

/* The block spans the axis, and is its own neighbour. */
void periodic_rule(const Ghosts *ghosts) {
    const int outward = outward_of(ghosts->side), size = ghosts->stepper->block.size[ghosts->d];
    copy_layers(ghosts, ghosts->field, edge_index(ghosts) - outward * size, outward, false);
}

/* The grid's end points lie on the mirror itself. */
void mirror_rule(const Ghosts *ghosts) {
    copy_layers(ghosts, ghosts->field, edge_index(ghosts), -outward_of(ghosts->side), true);
}
