/* The elements of an isothermal hypersurface, from the fluid on two successive time slices. */
#pragma once

#include "mesh/field.h"
#include "models/model.h"
#include "parallel/rows.h"

/* The variables of a slice, all of the Landau frame. Those after the weight are multiplied by it:
 * it fades out points that are far colder than the surface, whose velocity may be anything. */
enum {
    SLICE_T = LANDAU_T,
    SLICE_WEIGHT = LANDAU_EPS,
    SLICE_U = LANDAU_V,
    SLICE_SHEAR = LANDAU_SHEAR, /* over eps */
    SLICE_BULK = LANDAU_BULK,   /* likewise */
    SLICE_UNMATCHED = LANDAU_UNMATCHED,
    SLICE_VARIABLES
};

/* The values of an element. Vectors and tensors are in the normal observer's orthonormal frame. */
enum {
    ELEMENT_KEY,                           /* orders them: by slice, and then by cell */
    ELEMENT_POSITION,                      /* + t, x, y, z */
    ELEMENT_NORMAL = ELEMENT_POSITION + 4, /* + t, x, y, z: dSigma, covariant and outward */
    ELEMENT_FLUID = ELEMENT_NORMAL + 4,    /* + LANDAU_T, ... */
    ELEMENT_V = ELEMENT_FLUID + LANDAU_V,
    ELEMENT_UNMATCHED =
        ELEMENT_FLUID + LANDAU_UNMATCHED, /* the share of its values from such points */
    ELEMENT_VALUES = ELEMENT_FLUID + LANDAU_QUANTITIES
};

typedef struct {
    const Block *block;
    const Spacetime *spacetime;
    const Eos *eos;
    double T;
} Isotherm;

/* Its ghosts above the block must be filled, corners included. */
typedef struct {
    Field field;
    double t, number;
} Slice;

/* Adds an element for each of the block's cells that the surface crosses between the slices. */
void isotherm_between(const Isotherm *isotherm, const Slice *before, const Slice *after,
                      Rows *elements);

/* Adds the part of a slice that is colder than the surface, but hotter than `lowest`. */
void isotherm_corona(const Isotherm *isotherm, double lowest, const Slice *slice, Rows *elements);
