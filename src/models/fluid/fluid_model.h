/* What the models of a fluid share: keys, inputs, conserved densities and fields. */
#pragma once

#include "models/fluid/fluid.h"
#include "models/fluid/sample.h"
#include "models/fluid/slots.h"
#include "models/model.h"

/* The keys of any fluid, and those of a viscous one. */
extern const KeySet fluid_keys, viscosity_keys;

/* The components of a vector. */
INLINE int components_of(const Model *model) {
    return 1 + model->space.velocities;
}

/* Sets model->fluid from the keys, short of fluid_prepare, and adds the conserved densities. */
void fluid_model_create(Model *model, const ModelSetup *setup);

/* Adds one variable per component of a vector, each named by the prefix and its letter. */
void fluid_add_vector(Model *model, const char *prefix, Variable like);

/* Adds the fields that every fluid has. */
void fluid_add_fields(Model *model);

/* The functions of ModelKind. */
bool fluid_model_admit(Model *model, Interval temperatures, Error *error);
void fluid_carry(const Model *model, const Batch *from, const Batch *to, double *q);
void fluid_model_release(Model *model);

/* The orthonormal T^{0a} of the densities q. */
void fluid_undensitise(const Model *model, Place place, const double *q, double T0[4]);

/* The length of a vector's spatial part. */
double fluid_spatial_norm(const Model *model, const double *vector);
