/* The elements of an isothermal hypersurface, from the fluid on two successive time slices. */
#pragma once

#include "eos/eos.h"
#include "mesh/field.h"
#include "parallel/rows.h"
#include "spacetime/spacetime.h"

enum { SHEAR_COMPONENTS = 6 }; /* xx, xy, xz, yy, yz, zz */

/* The variables of a slice, all of the Landau frame. Those after the weight are multiplied by it:
 * it fades out points that are far colder than the surface, whose velocity may be anything. */
enum {
    SLICE_T,
    SLICE_WEIGHT,
    SLICE_U,                                     /* + x, y, z */
    SLICE_SHEAR = SLICE_U + 3,                   /* + component, over eps */
    SLICE_BULK = SLICE_SHEAR + SHEAR_COMPONENTS, /* over eps */
    SLICE_UNMATCHED,
    SLICE_VARIABLES
};

/* The values of an element. Vectors and tensors are in the normal observer's orthonormal frame. */
enum {
    ELEMENT_KEY,                           /* orders them: by slice, and then by cell */
    ELEMENT_POSITION,                      /* + t, x, y, z */
    ELEMENT_NORMAL = ELEMENT_POSITION + 4, /* + t, x, y, z: dSigma, covariant and outward */
    ELEMENT_T = ELEMENT_NORMAL + 4,
    ELEMENT_EPS,
    ELEMENT_P,
    ELEMENT_V,                     /* + x, y, z */
    ELEMENT_SHEAR = ELEMENT_V + 3, /* + component */
    ELEMENT_BULK = ELEMENT_SHEAR + SHEAR_COMPONENTS,
    ELEMENT_UNMATCHED, /* the share of its values that came from points with no Landau frame */
    ELEMENT_VALUES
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
