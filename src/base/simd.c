#include "base/simd.h"

#include <stdlib.h>
#include <strings.h>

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
