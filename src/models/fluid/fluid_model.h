/* What the models of a fluid share: keys, inputs, conserved densities and fields. */
#pragma once

#include "models/fluid/medium.h"
#include "models/fluid/observe/slots.h"
#include "models/fluid/sample.h"
#include "models/fluid/shape.h"

/* The keys of any fluid, and those of a viscous one. */
extern const KeySet fluid_keys, viscosity_keys;

/* Sets model->fluid from the keys, short of fluid_prepare, and adds the conserved densities. */
void fluid_model_create(Model *model, const ModelSetup *setup);

/* Adds one variable per component of a vector, each named by the prefix and its letter. */
void fluid_add_vector(Model *model, const char *prefix, Variable like);

/* Adds the fields that every fluid has. */
void fluid_add_fields(Model *model);

/* Those of them that are T^{ab}. */
void fluid_add_stress(Model *model);

/* The functions of ModelKind. */
bool fluid_model_admit(Model *model, Interval temperatures, Error *error);
void fluid_carry(const Model *model, const Batch *from, const Batch *to, double *q);
void fluid_model_release(Model *model);

/* Kernels.margin, of the densities and of C. */
RowsKernel KERNEL_COPIES(density_margin), KERNEL_COPIES(covector_margin);

/* For ModelKind.diagnose: appends why a temperature is not admitted. */
void fluid_explain_temperature(const Fluid *fluid, double T, Text *text);
