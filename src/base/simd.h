/* What the kernels share: the shape of a batch, and one build per instruction set. */
#pragma once

/* A kernel works on batches of at most ROW points, and always on whole groups of LANES. No scalar
 * remainder loop ever runs, so a point's arithmetic does not depend on its place in a batch: that
 * is what makes results bit-identical on any number of ranks. Arrays have room for the excess. */
#ifndef KERNEL_THREADS
enum { LANES = 8, TILE = 128 };
#define ALIGNED _Alignas(64)
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#define HOST_ONLY(...) __VA_ARGS__
#else /* On a GPU, each thread is a batch of one point. */
enum { LANES = 1, TILE = 1 };
#define ALIGNED
#define PREFETCH(address) ((void)(address))
#define HOST_ONLY(...)
#endif

enum { ROW = TILE + 7 * LANES };

typedef double Row[ROW];

#define INLINE static inline __attribute__((always_inline))

/* For loops over tensor indices, which must vanish before the loop over points is vectorised. */
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 8")
#endif

INLINE int padded(int n) {
    return (n + LANES - 1) & -LANES;
}

INLINE int fewer(int a, int b) {
    return a < b ? a : b;
}

INLINE int clamp_index(int i, int low, int high) {
    return i < low ? low : i > high ? high : i;
}

/* Unlike fmin and fmax, these are single instructions. A NaN in `b` is passed on. */
INLINE double lesser(double a, double b) {
    return a < b ? a : b;
}

INLINE double greater(double a, double b) {
    return a > b ? a : b;
}

INLINE double square(double a) {
    return a * a;
}

/* Files named *_kernel.c are compiled once for each of these, and the run picks one. */
typedef enum { ISA_BASELINE, ISA_AVX2, ISA_AVX512, ISA_COUNT } Isa;

extern const char *const isa_names[];

/* The widest set that this processor has, capped by the environment variable BDNK_ISA. */
Isa isa_available(void);

/* Disturbances decay through the subnormal numbers ahead of every front, and many processors are
 * a hundred times slower on those. They are flushed to zero, and the caller's mode is restored. */
unsigned flush_subnormals(void);
void restore_subnormals(unsigned mode);

#ifndef KERNEL_ISA
#define KERNEL_ISA baseline
#endif
#define KERNEL_PASTE(name, isa) name##_##isa
#define KERNEL_NAME(name, isa) KERNEL_PASTE(name, isa)

/* The name of this build's copy of a symbol; the names of all copies; and a choice among them. */
#define KERNEL(name) KERNEL_NAME(name, KERNEL_ISA)
#ifndef KERNEL_THREADS
#define KERNEL_COPIES(name) name##_baseline, name##_avx2, name##_avx512
#define KERNEL_FOR(isa, name)                                                                      \
    ((isa) == ISA_AVX512 ? &name##_avx512 : (isa) == ISA_AVX2 ? &name##_avx2 : &name##_baseline)
#else
#define KERNEL_COPIES(name) KERNEL(name)
#define KERNEL_FOR(isa, name) (&KERNEL(name))
#endif
