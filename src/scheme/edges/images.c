/* Ghosts that are copies of other layers. */
#include "scheme/edges/rules.h"

/* A ghost layer, and the layer that it copies, as offsets from the block's first layer. */
typedef struct {
    ptrdiff_t to, from;
} Layer;

/* Along the first axis, all the layers of a row lie in one cache line. */
static void copy_ends(const Ghosts *ghosts, const Layer *layers, double sign, const double *from,
                      double *to) {
    const Box *edge = &ghosts->edge;
    const ptrdiff_t *step = ghosts->field->step;
    for (int k = edge->from[2]; k < edge->to[2]; k++)
        for (int j = edge->from[1]; j < edge->to[1]; j++) {
            const ptrdiff_t row = j * step[1] + k * step[2];
            for (int g = 0; g < ghosts->stepper->block.halo; g++)
                to[row + layers[g].to] = sign * from[row + layers[g].from];
        }
}

static void copy_rows(const Ghosts *ghosts, const Layer *layers, double sign, const double *from,
                      double *to) {
    const Box edge = ghosts->edge;
    const int across = 3 - ghosts->d;
    for (int n = edge.from[across]; n < edge.to[across]; n++)
        for (int g = 0; g < ghosts->stepper->block.halo; g++) {
            const ptrdiff_t row = n * ghosts->field->step[across];
            for (int i = edge.from[0]; i < edge.to[0]; i++)
                to[row + layers[g].to + i] = sign * from[row + layers[g].from + i];
        }
}

/* An auxiliary variable has ghosts only along the axes whose fluxes need it. */
void copy_layers(const Ghosts *ghosts, const Field *source, int first, int step, bool mirrored) {
    const Model *model = model_of(ghosts->stepper);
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
            copy_ends(ghosts, layers, sign, from, field_at(field, v, 0, 0, 0));
        else
            copy_rows(ghosts, layers, sign, from, field_at(field, v, 0, 0, 0));
    }
}
