#include "models/reserved_names.h"

#include <ctype.h>
#include <fnmatch.h>

#include "models/fields.h"

bool name_is_reserved(const char *name) {
    /* clang-format off */
    static const char *const patterns[] = {
        "eps", "[ptu]", "v[xyz]", "t[txyz][txyz]", "c_[txyz]", "x_[txyz][txyz]", "kn_[ut]",
        "[aq]_ratio", "eps_landau", "t_landau", "v[xyz]_landau", "pi", "pi_[xyz][xyz]", "pi_ratio",
        "unmatched", "entropy", "entropy_production", "vorticity_[xyz]", "inverse_re_pi",
        "inverse_re_bulk", "acausality", "energy", "energy_drift", "momentum_[xyz]",
        "momentum_[xyz]_drift", "total_u", "total_u_drift", "constraint", "curl", "max_t",
        "max_kn_[ut]", "max_[aq]_ratio", "max_pi_ratio", "max_inverse_re_pi", "max_inverse_re_bulk",
        "max_acausality", "max_constraint_ratio", "min_ttt_ratio", "min_weak_margin",
        "min_dominant_margin", "repaired_energy", "repaired_share", "cut_share",
        "eccentricity_[234]", "momentum_anisotropy", NULL};
    /* clang-format on */
    char lower[sizeof((Observable *)NULL)->name] = "";
    for (size_t i = 0; name[i] && i < sizeof lower - 1; i++)
        lower[i] = (char)tolower((unsigned char)name[i]);
    for (const char *const *pattern = patterns; *pattern; pattern++)
        if (fnmatch(*pattern, lower, 0) == 0)
            return true;
    return false;
}
