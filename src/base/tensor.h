/* The one order in which the components of a symmetric tensor are stored. */
#pragma once

#include "base/simd.h"

enum { SYMMETRIC_COMPONENTS = 6 };

/* The place of jk among 11, 12, ..., 1n, 22, ..., nn. */
INLINE int symmetric_index(int n, int j, int k) {
    const int low = fewer(j, k), high = j + k - low;
    return (low - 1) * n - (low - 1) * (low - 2) / 2 + high - low;
}

INLINE int shear_index(int j, int k) {
    return symmetric_index(3, j, k);
}
