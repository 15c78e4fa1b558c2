/* The GPU's loops over points. A thread takes one point through the scheme's own kernels, with a
 * Stepper of its own, whose sums it then adds to the others'. It finds the fluxes on all of its
 * faces, so no thread waits for another, and none depends on how the grid is divided. */
#include "gpu/launch.h"
#include "gpu/plan_model.h"
#include "scheme/sweep.h"

/* On the host, the tests' stand-in for the driver calls an entry for one thread after the other. */
#ifdef __NVPTX__
#define ENTRY __attribute__((nvptx_kernel)) void
#define THREAD                                                                                     \
    ((unsigned)__nvvm_read_ptx_sreg_ctaid_x() * (unsigned)__nvvm_read_ptx_sreg_ntid_x() +          \
     (unsigned)__nvvm_read_ptx_sreg_tid_x())
#define ADD_ATOMICALLY(sum, value) __nvvm_atom_add_gen_d(sum, value)
#define RAISE_ATOMICALLY(most, value) __nvvm_atom_max_gen_l((long *)(most), bits_of(value))
#else
#define ENTRY __attribute__((visibility("default"))) void
__attribute__((visibility("default"))) unsigned thread_number;
#define THREAD thread_number
#define ADD_ATOMICALLY(sum, value) (*(sum) += (value))
#define RAISE_ATOMICALLY(most, value) (*(most) = (value))
#endif

/* This thread's point of a box, unless it is beyond the last. A block has under 2^32 points. */
INLINE bool find_point(const Box *box, Strip *point) {
    unsigned n = THREAD;
    *point = (Strip){.length = 1};
    UNROLL
    for (int d = 0; d + 1 < PLAN_AXES; d++) {
        const unsigned extent = (unsigned)(box->to[d] - box->from[d]);
        point->index[d] = box->from[d] + (int)(n % extent);
        n /= extent;
    }
    point->index[PLAN_AXES - 1] = box->from[PLAN_AXES - 1] + (int)n;
    return point->index[PLAN_AXES - 1] < box->to[PLAN_AXES - 1];
}

INLINE Box box_of(const Strip *point) {
    const int *at = point->index;
    return (Box){{at[0], at[1], at[2]}, {at[0] + 1, at[1] + 1, at[2] + 1}};
}

INLINE bool has_failed_before(const Launch *launch) {
    const double failed = launch->findings->failed_step;
    return failed > 0 && failed < launch->step;
}

/* What the plan fixes is said again, so that the compiler knows it. */
INLINE Stepper own_stepper(const Launch *launch) {
    Stepper stepper = launch->stepper;
    stepper.block.grid.axes = PLAN_AXES;
    stepper.block.grid.angles = 0;
    stepper.upper_area = NULL;
    stepper.bounds = (Bounds){0};
    memset(stepper.outflow, 0, sizeof stepper.outflow);
    memset(stepper.departed, 0, sizeof stepper.departed);
    return stepper;
}

INLINE Instant uniform_instant(const double *geometry, ptrdiff_t *offset) {
    UNROLL
    for (int m = 0; m < GEOMETRY_ROWS; m++)
        offset[m] = 2 * STENCIL_REACH * m;
    return (Instant){.points = {geometry + STENCIL_REACH, offset},
                     .faces = geometry + STENCIL_REACH};
}

INLINE void add_to_slot(double *slots, double value) {
    if (value != 0)
        ADD_ATOMICALLY(&slots[THREAD % TALLY_SLOTS], value);
}

/* No bound is negative, so their bits are in the order of their values. */
INLINE void hand_in(const Launch *launch, const Stepper *stepper, const Maxima *maxima) {
    Findings *findings = launch->findings;
    UNROLL
    for (int v = 0; v < VECTOR; v++)
        add_to_slot(findings->outflow[v], stepper->outflow[v]);
    UNROLL
    for (int k = 0; k < DEPARTURES; k++)
        add_to_slot(findings->departed[k], stepper->departed[k]);
    UNROLL
    for (int b = 0; b < BOUNDS; b++) {
        double *most = &findings->bounds[b][THREAD % TALLY_SLOTS];
        if (launch->stage.bounding && maxima->lane[b][0] > *(volatile double *)most)
            RAISE_ATOMICALLY(most, maxima->lane[b][0]);
    }
    if (isinf(maxima->lane[BOUND_RATE][0])) {
        findings->failed_step = launch->step;
        findings->failed_at = launch->stage.to.t;
    }
}

INLINE void advance_point(const Launch *launch, bool weno) {
    Strip point;
    if (!find_point(&launch->box, &point) || has_failed_before(launch))
        return;
    Row H[TRANSPORTED];
    double transverse[TRANSPORTED];
    ptrdiff_t offset[GEOMETRY_ROWS];
    Stepper stepper = own_stepper(launch);
    if (weno != (stepper.scheme.reconstruction == WENO5))
        __builtin_unreachable();
    stepper.block.halo = weno ? 3 : 2;
    stepper.transverse = (Field){.origin = transverse, .stride = 1};
    Stage stage = launch->stage;
    stage.stepper = &stepper;
    stage.in = &launch->in;
    stage.out = &launch->out;
    stage.from = uniform_instant(launch->from, offset);
    stage.to = uniform_instant(launch->to, offset);
    const Box box = box_of(&point);
    const Sweep sweep = {&stepper, &stage, &box, H};
    Maxima maxima = {0};
    UNROLL
    for (int d = PLAN_AXES - 1; d > 0; d--)
        KERNEL(sweep_columns)(&sweep, d, &box);
    KERNEL(advance_strip)(&sweep, &point, &maxima);
    hand_in(launch, &stepper, &maxima);
}

/* These are apart, since an entry takes the registers of its longest path. */
ENTRY entry_advance_limited(Launch launch) {
    advance_point(&launch, false);
}

ENTRY entry_advance_weno(Launch launch) {
    advance_point(&launch, true);
}

ENTRY entry_close_points(Launch launch) {
    Strip point;
    if (!COMPACT || !find_point(&launch.box, &point) || has_failed_before(&launch))
        return;
    ptrdiff_t offset[GEOMETRY_ROWS];
    const Stepper stepper = own_stepper(&launch);
    const Instant at = uniform_instant(launch.to, offset);
    KERNEL(close_strip)(&stepper, &launch.out, &point, &at);
}

/* The nth thread serves the nth point of every side. No rule reads what another writes. */
ENTRY entry_fill_edges(Launch launch) {
    if (has_failed_before(&launch))
        return;
    ptrdiff_t offset[GEOMETRY_ROWS];
    const Stepper stepper = own_stepper(&launch);
    const Instant at = uniform_instant(launch.to, offset);
    UNROLL
    for (int d = 0; d < PLAN_AXES; d++) {
        UNROLL
        for (int side = LOWER; side <= UPPER; side++) {
            const Box edge = block_rim(&stepper.block, d, side, 1);
            Strip point;
            if (find_point(&edge, &point))
                apply_rule(launch.rule[d][side],
                           &(Ghosts){&stepper, d, side, box_of(&point), &launch.out, launch.kind,
                                     &at, &launch.held});
        }
    }
}

INLINE void copy_point(const Launch *launch, bool to_dense) {
    Strip point;
    if (!find_point(&launch->box, &point))
        return;
    for (int v = 0; v < launch->out.variables; v++) {
        double *value = field_point(&launch->out, v, point.index);
        double *dense = launch->dense + (size_t)v * box_points(&launch->box) + THREAD;
        *(to_dense ? dense : value) = to_dense ? *value : *dense;
    }
}

ENTRY entry_pack(Launch launch) {
    copy_point(&launch, true);
}

ENTRY entry_unpack(Launch launch) {
    copy_point(&launch, false);
}
