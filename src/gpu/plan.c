#include "gpu/plan.h"

#include <stdlib.h>
#include <string.h>

#include "gpu/driver.h"
#include "gpu/plan_constants.h"

static char *plan_name(const Model *model) {
    const Space *space = &model->space;
    const Regulator *regulator = &model->fluid->regulator;
    return string_format("%s_%d_%d_%s_%s", model->kernels->name, space->axes, space->velocities,
                         space->spacetime.angles ? "radial" : space->spacetime.kind->name,
                         regulator->cuts_gradients ? "cut"
                         : regulator->enabled      ? "repaired"
                                                   : "plain");
}

const char *plan_code(const Model *model, Error *error) {
    if (!gpu_plans->name) {
        error_set(error, STATUS_BAD_INPUT,
                  "this build has no code for a GPU: configure it with -DBDNK_GPU=ON, or give "
                  "scheme.device=cpu");
        return NULL;
    }
    char *name =
        model->fluid && model->fluid->matter == NEUTRAL ? plan_name(model) : string_copy("");
    const GpuPlan *plan = gpu_plans;
    while (plan->name && strcmp(plan->name, name) != 0)
        plan++;
    free(name);
    if (plan->name)
        return plan->code;
    error_set(error, STATUS_BAD_INPUT,
              "a GPU runs only BDNK without baryons, on Cartesian grids: the flux formulation in "
              "1D in flat space, "
              "and the compact one in 2D and 3D, in flat space or Milne coordinates");
    return NULL;
}

static size_t table_bytes(const Lookup *lookup) {
    return lookup->cubic ? (size_t)(lookup->last - lookup->first + 1) * sizeof *lookup->cubic : 0;
}

void plan_upload(Gpu *gpu, const Model *model) {
    PlanConstants constants = {.fluid = *model->fluid, .parameters = *bdnk_of(model)};
    memcpy(constants.variable, model->variable, sizeof constants.variable);
    memcpy(constants.auxiliary, model->auxiliary, sizeof constants.auxiliary);
    Fluid *fluid = &constants.fluid;
    fluid->eos = NULL;
    fluid->eta = fluid->zeta = fluid->diffusion = fluid->conductivity = (Coefficient){0};
    fluid->lookup.cubic = gpu_copy(gpu, fluid->lookup.cubic, table_bytes(&fluid->lookup));
    gpu_set_variable(gpu, "constants", &constants, sizeof constants);
}

double plan_table_bytes(const Model *model) {
    return (double)table_bytes(&model->fluid->lookup);
}
