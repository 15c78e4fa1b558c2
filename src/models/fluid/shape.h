/* Where a fluid's variables lie, and the loop that takes a function of one point through a batch.
 */
#pragma once

#include "models/fluid/fluid.h"
#include "models/model.h"

/* What a kernel is compiled for. Passed as a constant, it removes the loops over components, the
 * components that vanish, and in flat space all of the geometry. */
typedef struct {
    int axes, velocities;
    bool curved;
    int along; /* the axis of a flux */
    Matter matter;
} Shape;

/* A file that never meets baryons or a star defines this first, and is not compiled for them. */
#if defined(ONLY_NEUTRAL) || defined(KERNEL_THREADS)
#define matter_of(model) NEUTRAL
#else
#define matter_of(model) ((model)->fluid->matter)
#endif

INLINE bool has_baryons(Shape s) {
    return s.matter == BARYONS;
}

INLINE bool is_cold(Shape s) {
    return s.matter == COLD;
}

INLINE Shape shape_of(const Model *model) {
    const Space *space = &model->space;
    return (Shape){space->axes, space->velocities, spacetime_is_curved(&space->spacetime), 0,
                   matter_of(model)};
}

/* For work on single points, whose absent components are zero and whose Geometry is whole. */
#define ANY_SHAPE ((Shape){3, 3, true, 0, NEUTRAL})

INLINE Shape widened(Shape s) {
    return (Shape){3, 3, true, 0, s.matter};
}

/* How many spatial axes have gradients. A curved metric's connection gives one to every axis. */
INLINE int active_axes(Shape s) {
    return s.curved ? 3 : s.axes;
}

/* The variables are the densities, from 0 on; then, in a viscous fluid, as many primitives, which
 * are C_a or (ln T, u^j); and then the theory's own. Baryons add J^t after the vector of densities,
 * and turn the primitives into (x, u^j, y), with the x and y of eos/dense.h. */
typedef struct {
    int vector;          /* the components of one */
    int densities;       /* how many there are */
    int primitives, own; /* the first of each */
} Layout;

INLINE Layout layout_for(Shape s) {
    const int vector = 1 + s.velocities, densities = vector + has_baryons(s);
    return (Layout){vector, densities, .primitives = densities, .own = 2 * densities};
}

INLINE Layout layout_of(const Model *model) {
    return layout_for(shape_of(model));
}

/* Where point i has variable v. The next variable is batch->stride further. */
INLINE const double *variable_at(const Batch *batch, int v, int i) {
    return batch->q + v * batch->stride + i;
}

/* A vector whose components lie `stride` apart. Those that it lacks are loaded as zero. */
INLINE void vector_load(Shape s, const double *from, ptrdiff_t stride, double *vector) {
    UNROLL
    for (int a = 0; a <= 3; a++)
        vector[a] = a <= s.velocities ? from[a * stride] : 0;
}

INLINE void vector_store(Shape s, const double *vector, double *to, ptrdiff_t stride) {
    UNROLL
    for (int a = 0; a <= s.velocities; a++)
        to[a * stride] = vector[a];
}

/* clang-format off */
#define POINTS_OF_SHAPE(shape, n, A, V, C, D, M, point, ...)                                       \
    if ((D) < (A) && (shape).axes == (A) && (shape).velocities == (V)) {                           \
        const Shape constant = {A, V, C, D, M};                                                    \
        const int end = padded(n);                                                                 \
        _Pragma("omp simd")                                                                        \
        for (int index = 0; index < end; index++)                                                  \
            point(constant, __VA_ARGS__, index);                                                   \
    }

#define POINTS_OF_SPACE(space, n, ...) {                                                           \
    POINTS_OF_SHAPE(space, n, 1, 1, __VA_ARGS__) else                                              \
    POINTS_OF_SHAPE(space, n, 2, 2, __VA_ARGS__) else                                              \
    POINTS_OF_SHAPE(space, n, 1, 3, __VA_ARGS__) else                                              \
    POINTS_OF_SHAPE(space, n, 2, 3, __VA_ARGS__) else                                              \
    POINTS_OF_SHAPE(space, n, 3, 3, __VA_ARGS__) }

#define POINTS_OF_MATTER(model, n, curved, ...) {                                                  \
    if (curved) POINTS_OF_SPACE((model)->space, n, true, __VA_ARGS__)                              \
    else POINTS_OF_SPACE((model)->space, n, false, __VA_ARGS__) }

#define POINTS_OF_MODEL(model, n, curved, D, ...) do {                                             \
    if (matter_of(model) == NEUTRAL) POINTS_OF_MATTER(model, n, curved, D, NEUTRAL, __VA_ARGS__)   \
    else if (matter_of(model) == BARYONS)                                                          \
        POINTS_OF_MATTER(model, n, curved, D, BARYONS, __VA_ARGS__)                                \
    else POINTS_OF_SHAPE((model)->space, n, 1, 1, true, D, COLD, __VA_ARGS__) } while (0)

/* Calls point(s, ..., i) for the n points of a batch, in a vector loop in which the model's Shape s
 * is a constant. The first form serves a function that takes no metric, or only a curved one. */
#define FOR_POINTS_WITH(curved, model, n, ...) POINTS_OF_MODEL(model, n, curved, 0, __VA_ARGS__)
#define FOR_POINTS(model, n, ...) FOR_POINTS_WITH(shape_of(model).curved, model, n, __VA_ARGS__)

/* The same, for a model that is known to have no baryons. */
#define FOR_NEUTRAL_POINTS(model, n, ...) do                                                       \
    POINTS_OF_MATTER(model, n, shape_of(model).curved, 0, NEUTRAL, __VA_ARGS__) while (0)

/* The same, with s.along = d. */
#define FOR_POINTS_ALONG(d, model, n, ...) do {                                                    \
    if ((d) == 0) POINTS_OF_MODEL(model, n, shape_of(model).curved, 0, __VA_ARGS__);               \
    else if ((d) == 1) POINTS_OF_MODEL(model, n, shape_of(model).curved, 1, __VA_ARGS__);          \
    else POINTS_OF_MODEL(model, n, shape_of(model).curved, 2, __VA_ARGS__); } while (0)
/* clang-format on */
