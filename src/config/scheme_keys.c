/* The keys of [scheme] that every model has. */
#include "config/subjects.h"
#include "spacetime/spacetime.h"

static bool is_minmod(const Keys *keys) {
    return keys_is(keys, "scheme.reconstruction", "minmod");
}

/* Words are in the order of their enums. */
/* clang-format off */
static const Option options[] = {
    {KEY("scheme.reconstruction", WORD, "(minmod; mc for a star)",
         "a second-order limiter, or fifth-order finite differences"),
     ONE_OF("minmod", "van_leer", "mc", "superbee", "weno5")},
    {KEY("scheme.theta", NUMBER, "1", "of minmod; 1 is the most dissipative"),
     .low = 1, .high = 2, .applies = is_minmod},
    {KEY("scheme.integrator", WORD, "(rk2; rk4 with weno5)", "the Runge-Kutta method"),
     ONE_OF("rk2", "rk3", "rk4")},
    {KEY("scheme.cfl", NUMBER, "0.5", "dt = cfl / max of the sum over axes of speed / spacing"),
     POSITIVE(RESUMABLE)},
    {KEY("scheme.device", WORD, "cpu", "gpu steps on an NVIDIA GPU, in a build with -DBDNK_GPU=ON"),
     ONE_OF("cpu", "gpu"), .flags = RESUMABLE | OF_JOB},
    {0}};
/* clang-format on */

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    (void)grid;
    static const char key[] = "scheme.reconstruction";
    const bool star = spacetime_keys_have_star(keys);
    if (!keys_default(keys, key, star ? "mc" : "minmod", error))
        return false;
    if (star && !is_minmod(keys) && !keys_is(keys, key, "mc"))
        return refuse_key(keys, key, error, "a star takes mc or minmod");
    bool high_order = keys_is(keys, "scheme.reconstruction", "weno5");
    return keys_default(keys, "scheme.integrator", high_order ? "rk4" : "rk2", error);
}

const KeySet scheme_keys = {options, complete};

/* The limiters are stable up to 1 on smooth flow, and weno5 with rk3 or rk4 beyond that. */
static void check_cfl(const Scheme *scheme, Text *notes) {
    double limit = scheme->reconstruction == WENO5 && scheme->integrator != RK2 ? 1.4 : 1;
    if (scheme->cfl > limit)
        text_append(notes, "warning: scheme.cfl = %g is above %g: expect the run to be unstable\n",
                    scheme->cfl, limit);
}

Scheme scheme_from_keys(const Keys *keys, Text *notes) {
    Scheme scheme = {.reconstruction = (Reconstruction)keys_index(keys, "scheme.reconstruction"),
                     .theta = keys_number(keys, "scheme.theta"),
                     .integrator = (Integrator)keys_index(keys, "scheme.integrator"),
                     .cfl = keys_number(keys, "scheme.cfl")};
    check_cfl(&scheme, notes);
    return scheme;
}
