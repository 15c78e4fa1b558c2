/* The ghost rules. */
#include "scheme/edges/rules.h"

/* The block spans the axis, and is its own neighbour. */
static void periodic_rule(const Ghosts *ghosts) {
    const int outward = outward_of(ghosts->side), size = ghosts->stepper->block.size[ghosts->d];
    copy_layers(ghosts, ghosts->field, edge_index(ghosts) - outward * size, outward, false);
}

/* The grid's end points lie on the mirror itself. */
static void mirror_rule(const Ghosts *ghosts) {
    copy_layers(ghosts, ghosts->field, edge_index(ghosts), -outward_of(ghosts->side), true);
}

/* fixed.c finds what is held. What leaves is continued to the scheme's order. */
static void fixed_rule(const Ghosts *ghosts) {
    const Block *block = &ghosts->stepper->block;
    Field held = *ghosts->held;
    if (ghosts->kind == AUXILIARY_GHOSTS)
        held.origin = field_at(&held, model_of(ghosts->stepper)->variables, 0, 0, 0);
    copy_layers(ghosts, &held, edge_index(ghosts), outward_of(ghosts->side), false);
    release_outgoing(ghosts, fewer(2 * block->halo - 2, block->grid.axis[ghosts->d].cells - 1));
}

void apply_rule(GhostRule rule, const Ghosts *ghosts) {
    switch (rule) {
    case NO_RULE:
        break;
    case PERIODIC_RULE:
        periodic_rule(ghosts);
        break;
    case MIRROR_RULE:
        mirror_rule(ghosts);
        break;
    case FIXED_RULE:
        fixed_rule(ghosts);
        break;
    case OUTFLOW_RULE:
        outflow_rule(ghosts);
    }
}
