/* The keys of the BDNK model. */
#include "eos/eos_keys.h"
#include "models/bdnk/bdnk.h"

static bool evolves_X(const Keys *keys) {
    return keys_is(keys, "scheme.formulation", "flux");
}

static bool has_curl(const Keys *keys) {
    return evolves_X(keys) && keys_axes(keys) > 1;
}

static bool cleans_curl(const Keys *keys) {
    return has_curl(keys) && keys_is(keys, "cleaning.enabled", "on");
}

static bool cleans_divergence(const Keys *keys) {
    return cleans_curl(keys) && keys_axes(keys) == 3;
}

/* clang-format off */
static const Option options[] = {
    {KEY("model.frame", WORD, "(F2)",
         "the hydrodynamic frame: (a1, a2) = (25/4, 25/7), (25/2, 25/3), (25, 25) or (40, 40)"),
     .words = frame_names,
     .replaces = "model.a1 model.a2 model.c_plus"},
    {KEY("model.a1", NUMBER, NULL,
         "tau_eps / tau, with tau = (4 eta/3 + zeta)/(4 cs2 w); needs a2 or c_plus"),
     POSITIVE(0),
     .replaces = "model.frame"},
    {KEY("model.a2", NUMBER, NULL, "tau_Q / tau"),
     POSITIVE(0),
     .replaces = "model.frame model.c_plus"},
    {KEY("model.c_plus", NUMBER, NULL,
         "in place of a2: the largest characteristic speed of a conformal fluid"),
     POSITIVE(0),
     .replaces = "model.frame model.a2"},
    {KEY("model.acausal", WORD, "refuse", "whether to run a frame in which c+ exceeds 1"),
     ONE_OF("refuse", "allow")},
    {KEY("initial.Ttt", FORMULA, NULL, "BDNK's T^{tt}, in place of pi and Pi"),
     .variables = "txyz"},
    {KEY("initial.Ttx", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.Tty", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.Ttz", FORMULA, NULL, "likewise"), .variables = "txyz"},
    {KEY("initial.Jt", FORMULA, NULL, "likewise, the baryon current's J^t"), .variables = "txyz",
     .applies = eos_keys_have_baryons},
    {KEY("initial.gradients", WORD, "accurate",
         "eighth-order differences, or minmod slopes as in the paper's codes"),
     ONE_OF("accurate", "limited"), .applies = evolves_X},
    {KEY("scheme.formulation", WORD, "(flux; compact with baryons, or for a star)",
         "the paper's system, or fewer variables with an implicit relaxation"),
     ONE_OF("flux", "compact")},
    {KEY("scheme.kernel", WORD, "auto", "general forgoes the fast conformal kernel"),
     ONE_OF("auto", "general"), .applies = evolves_X},
    {KEY("scheme.constraint_damping", NUMBER,
         "(follows the relaxation and the steepest front; 0 with initial.gradients = limited)",
         "kappa, the rate that pulls X back to dC; 0 is the paper's scheme"),
     NOT_NEGATIVE, .applies = evolves_X},
    {KEY("cleaning.enabled", WORD,
         "(off; on without constraint_damping, or if a speed or time is given)",
         "whether to clean the curl of X, in 2D and 3D"),
     ONE_OF("off", "on"), .applies = has_curl},
    {KEY("cleaning.curl_speed", NUMBER, "(of light)", "the paper's a, a coordinate speed"),
     POSITIVE(0), .applies = cleans_curl},
    {KEY("cleaning.curl_time", NUMBER, "(longest side / 50)", "the paper's tau_1"),
     POSITIVE(0), .applies = cleans_curl},
    {KEY("cleaning.divergence_speed", NUMBER, "(of light)", "the paper's b, in 3D"),
     POSITIVE(0), .applies = cleans_divergence},
    {KEY("cleaning.divergence_time", NUMBER, "(longest side / 50)",
         "the paper's tau_2, in 3D"),
     POSITIVE(0), .applies = cleans_divergence},
    {0}};
/* clang-format on */

static bool complete_frame(Keys *keys, Error *error) {
    if (!keys_exclude(keys, "model.frame", "model.a1", error) ||
        !keys_exclude(keys, "model.frame", "model.a2", error) ||
        !keys_exclude(keys, "model.frame", "model.c_plus", error) ||
        !keys_exclude(keys, "model.a2", "model.c_plus", error))
        return false;
    const char *second = keys_has(keys, "model.a2") ? "model.a2" : "model.c_plus";
    if (keys_has(keys, "model.a1") != keys_has(keys, second))
        return refuse_key(keys, keys_has(keys, second) ? second : "model.a1", error,
                          "a frame of your own needs model.a1, with model.a2 or model.c_plus");
    return keys_has(keys, "model.a1") || keys_default(keys, "model.frame", "F2", error);
}

/* Damping the constraint holds the curl by itself. */
static bool wants_cleaning(const Keys *keys) {
    return keys_number(keys, "scheme.constraint_damping") == 0 ||
           keys_has(keys, "cleaning.curl_speed") || keys_has(keys, "cleaning.curl_time") ||
           keys_has(keys, "cleaning.divergence_speed") ||
           keys_has(keys, "cleaning.divergence_time");
}

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    enum { CLEANING_TIMES_PER_SIDE = 50 };
    double longest = 0;
    for (int d = 0; d < grid->axes; d++)
        longest = fmax(longest, grid->axis[d].to - grid->axis[d].from);
    Decimal time = decimal(longest / CLEANING_TIMES_PER_SIDE);
    const bool neutral = eos_keys_matter(keys) == NEUTRAL;
    if (!keys_default(keys, "scheme.formulation", neutral ? "flux" : "compact", error))
        return false;
    if (evolves_X(keys) && !neutral)
        return refuse_key(keys, "scheme.formulation", error, "eos.type = %s takes only compact",
                          keys_word(keys, "eos.type"));
    if (evolves_X(keys) && keys_is(keys, "regulator.enabled", "on"))
        return refuse_key(keys, "regulator.enabled", error,
                          "for BDNK it needs scheme.formulation = compact");
    bool limited = keys_is(keys, "initial.gradients", "limited");
    return complete_frame(keys, error) &&
           (!limited || keys_default(keys, "scheme.constraint_damping", "0", error)) &&
           keys_default(keys, "cleaning.enabled", wants_cleaning(keys) ? "on" : "off", error) &&
           keys_default(keys, "cleaning.curl_time", time.text, error) &&
           keys_default(keys, "cleaning.divergence_time", time.text, error);
}

const KeySet bdnk_keys = {options, complete};

bool bdnk_frame_from_keys(const Keys *keys, Frame *frame, Error *error) {
    const double a1 = keys_number(keys, "model.a1"), c_plus = keys_number(keys, "model.c_plus");
    *frame = isnan(a1) ? named_frames[keys_index(keys, "model.frame")]
                       : (Frame){a1, keys_number(keys, "model.a2")};
    if (!frame_is_stable(*frame))
        return refuse_key(
            keys, "model.a1", error,
            "the frame is unstable: a1 must be at least 4, as in model.frame = F1 to F4");
    return isnan(c_plus) || frame_from_c_plus(a1, c_plus, frame, error) ||
           keys_blame(keys, "model.c_plus", error);
}

Cleaning bdnk_cleaning_from_keys(const Keys *keys) {
    return (Cleaning){.enabled = cleans_curl(keys),
                      .curl_speed = keys_number(keys, "cleaning.curl_speed"),
                      .curl_time = keys_number(keys, "cleaning.curl_time"),
                      .divergence_speed = keys_number(keys, "cleaning.divergence_speed"),
                      .divergence_time = keys_number(keys, "cleaning.divergence_time")};
}
