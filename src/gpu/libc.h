/* A GPU has no C library, so this stands for each of its headers. The kernels use only what the
 * compiler has built in. The rest is declared for functions that are dropped before the link. */
#pragma once

#include <stddef.h>

#define NAN __builtin_nan("")
#define INFINITY __builtin_inf()
#define isnan __builtin_isnan
#define isinf __builtin_isinf
#define isfinite __builtin_isfinite
#define fabs __builtin_fabs
#define fmax __builtin_fmax
#define fmin __builtin_fmin
#define sqrt __builtin_sqrt
#define memcpy __builtin_memcpy
#define memset __builtin_memset

typedef struct File FILE;

double ceil(double), log(double), exp(double), sin(double), cos(double);
void free(void *);
