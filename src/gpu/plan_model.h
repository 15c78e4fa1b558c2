/* The Model of one plan, as a constant: all that the kernels read of what models/bdnk/bdnk.c makes.
 * The build defines PLAN_KERNELS, PLAN_AXES, PLAN_VELOCITIES, PLAN_METRIC and PLAN_REGULATOR. */
#pragma once

#include "gpu/plan_constants.h"

#define PASTE(first, second) KERNEL_PASTE(first, second)

enum { KERNELS_conformal, KERNELS_general, KERNELS_compact };
enum { REGULATOR_plain, REGULATOR_repaired, REGULATOR_cut };

/* NOLINTBEGIN(misc-redundant-expression): each holds in some plans only */
enum {
    COMPACT = PASTE(KERNELS, PLAN_KERNELS) == KERNELS_compact,
    INLINED = PASTE(KERNELS, PLAN_KERNELS) == KERNELS_conformal,
    REGULATED = PASTE(REGULATOR, PLAN_REGULATOR) != REGULATOR_plain,
    CUT = PASTE(REGULATOR, PLAN_REGULATOR) == REGULATOR_cut,
    VECTOR = 1 + PLAN_VELOCITIES,
    TRANSPORTED = COMPACT ? 2 * VECTOR + 2 * CUT : (2 + PLAN_AXES) * VECTOR,
    RELAXED = COMPACT * VECTOR
};
/* NOLINTEND(misc-redundant-expression) */

__attribute__((visibility("default"))) PlanConstants constants;

__attribute__((unused)) static const MetricKind metric_minkowski = {0};

/* It finds every bound that some run of the plan may need. */
const Model plan_model = {
    .space = {PLAN_AXES, PLAN_VELOCITIES, .spacetime.kind = &PASTE(metric, PLAN_METRIC)},
    .kernels = &KERNEL(PASTE(PLAN_KERNELS, kernels)),
    .faces = {COMPACT   ? LIMIT_PRIMITIVES
              : INLINED ? LIMIT_INLINED
                        : LIMIT_VARIABLES,
              .cone = {COMPACT ? 0 : VECTOR, VECTOR}, .guards_limiters = REGULATED},
    .parameters = &constants.parameters,
    .fluid = &constants.fluid,
    .variables = TRANSPORTED + RELAXED,
    .transported = TRANSPORTED,
    .conserved = VECTOR,
    .variable = constants.variable,
    .differentiated = {VECTOR, TRANSPORTED - VECTOR},
    .diffused = {2 * VECTOR, CUT},
    .potentials = {VECTOR, !COMPACT * VECTOR},
    .relaxed = {VECTOR, RELAXED},
    .bounded = {[BOUND_RELAXATION] = COMPACT && !REGULATED, [BOUND_DAMPING] = !COMPACT},
    .shared_auxiliaries = COMPACT * ((PLAN_AXES + 1) * VECTOR - PLAN_AXES * (PLAN_AXES + 1) / 2),
    .auxiliary = constants.auxiliary};
