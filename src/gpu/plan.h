/* A plan is one layout of the variables, with one set of kernels. The GPU's code is compiled for
 * each, since only constants let a thread keep its rows in registers. gpu.cmake lists them. */
#pragma once

#include "models/model.h"

typedef struct {
    const char *name, *code;
} GpuPlan;

/* Those of this build, which may be none. It ends with {0}. */
extern const GpuPlan gpu_plans[];

typedef struct Gpu Gpu;

/* The code of the model's plan; or NULL, and a refusal that says what there is. */
const char *plan_code(const Model *model, Error *error);

/* Gives the GPU the model's constants and its table, once it has admitted the initial state. */
void plan_upload(Gpu *gpu, const Model *model);
double plan_table_bytes(const Model *model);
