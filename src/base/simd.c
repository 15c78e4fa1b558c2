#include "base/simd.h"

#include <stdlib.h>
#include <strings.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

const char *const isa_names[] = {"baseline", "avx2", "avx512"};

static Isa isa_of_processor(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return ISA_AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return ISA_AVX2;
#endif
    return ISA_BASELINE;
}

Isa isa_available(void) {
    const char *cap = getenv("BDNK_ISA");
    Isa widest = isa_of_processor();
    for (Isa isa = ISA_BASELINE; cap && isa < widest; isa++)
        if (strcasecmp(cap, isa_names[isa]) == 0)
            return isa;
    return widest;
}

unsigned flush_subnormals(void) {
#ifdef __SSE2__
    enum { FLUSH_RESULTS = 0x8000, FLUSH_OPERANDS = 0x0040 };
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | FLUSH_RESULTS | FLUSH_OPERANDS);
    return mode;
#else
    return 0;
#endif
}

void restore_subnormals(unsigned mode) {
#ifdef __SSE2__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}
