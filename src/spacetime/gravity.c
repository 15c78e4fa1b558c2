#include "spacetime/gravity.h"

#include <stdlib.h>

#include "base/allocate.h"

Gravity *gravity_create(Background *background, const Block *block, bool weighted) {
    const Axis *axis = &block->grid.axis[0];
    Gravity *g = allocate(1, sizeof *g);
    *g = (Gravity){background,     axis->cells,        block->start[0],
                   block->size[0], axis_spacing(axis), .weighted = weighted};
    double **arrays[] = {&g->r, &g->shell, &g->inner_shell, &g->E,
                         &g->g, &g->m,     &g->face_m,      &g->potential};
    const size_t length = (size_t)axis->cells + (size_t)2 * GRAVITY_MARGIN;
    double *memory = allocate(length * COUNT_OF(arrays), sizeof *memory);
    for (int k = 0; k < COUNT_OF(arrays); k++)
        *arrays[k] = memory + (size_t)k * length + GRAVITY_MARGIN;
    for (int i = -GRAVITY_MARGIN; i < axis->cells + GRAVITY_MARGIN; i++) {
        const double inner = axis_position(axis, i - 0.5);
        g->r[i] = axis_position(axis, i);
        g->shell[i] = shell_volume(&block->grid, inner, axis_position(axis, i + 0.5));
        g->inner_shell[i] = shell_volume(&block->grid, inner, g->r[i]);
    }
    return g;
}

void gravity_free(Gravity *gravity) {
    if (gravity)
        free(gravity->r - GRAVITY_MARGIN);
    free(gravity);
}
