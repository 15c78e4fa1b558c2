/* The keys that choose a star, and what they rule out. */
#include <string.h>

#include "base/allocate.h"
#include "eos/eos_keys.h"
#include "models/star/star.h"

static const char DENSITY_KEY[] = "initial.central_density", MASS_KEY[] = "initial.mass";

/* clang-format off */
static const Option options[] = {
    {KEY(DENSITY_KEY, NUMBER, NULL, "of a static star: its rest-mass density at the centre"),
     POSITIVE(0), .replaces = MASS_KEY, .applies = spacetime_keys_have_star},
    {KEY(MASS_KEY, NUMBER, NULL, "in its place, the gravitational mass of a stable one"),
     POSITIVE(0), .replaces = DENSITY_KEY, .applies = spacetime_keys_have_star},
    {0}};
/* clang-format on */

static bool is_allowed(const char *key) {
    static const char *const allowed[] = {DENSITY_KEY, MASS_KEY, "initial.vx", "initial.ux",
                                          "initial.stress"};
    bool found = strncmp(key, "initial.", strlen("initial.")) != 0;
    for (int i = 0; i < COUNT_OF(allowed); i++)
        found |= strcmp(key, allowed[i]) == 0;
    return found;
}

static bool check_start(const Keys *keys, Error *error) {
    for (int i = 0; i < keys->settings.count; i++) {
        const Setting *setting = &keys->settings.items[i];
        if (setting->origin && !is_allowed(setting->key))
            return refuse_key(keys, setting->key, error,
                              "a star starts from %s or %s, and initial.vx disturbs it",
                              DENSITY_KEY, MASS_KEY);
    }
    if (!keys_has(keys, DENSITY_KEY) && !keys_has(keys, MASS_KEY))
        return refuse_key(keys, "spacetime.metric", error, "it needs %s or %s", DENSITY_KEY,
                          MASS_KEY);
    return keys_exclude(keys, DENSITY_KEY, MASS_KEY, error);
}

static bool complete(Keys *keys, const Grid *grid, Error *error) {
    const Axis *axis = &grid->axis[0];
    if (!spacetime_keys_have_star(keys))
        return true;
    if (!eos_keys_are_cold(keys))
        return refuse_key(keys, "spacetime.metric", error,
                          "a star needs eos.type = polytrope or cold_table");
    if (grid->angles != 2 || !axis->pole[LOWER] || axis->boundary[UPPER] != OUTFLOW)
        return refuse_key(keys, "spacetime.metric", error,
                          "a star needs grid.coordinates = spherical, with grid.x from 0 to an "
                          "outflow edge");
    return check_start(keys, error);
}

const KeySet star_keys = {options, complete};

static bool find_by_density(const Keys *keys, Star *star, Error *error) {
    const double rho = keys_number(keys, DENSITY_KEY);
    const double most = rest_density(cold_state(star->eos, star->eos->highest));
    if (rho > most)
        return refuse_key(keys, DENSITY_KEY, error,
                          "that is %.4g g/cm^3, but at %.4g*g_cm3 = %.4g %s", rho / G_PER_CM3,
                          most / G_PER_CM3, most, star->eos->limit);
    star->tov = tov_of_density(star->eos, rho);
    return true;
}

static bool find_by_mass(const Keys *keys, Star *star, Error *error) {
    const double mass = keys_number(keys, MASS_KEY);
    const Tov heaviest = tov_heaviest(star->eos);
    if (mass > heaviest.mass)
        return refuse_key(keys, MASS_KEY, error,
                          "the heaviest star of this equation of state has %.6g solar masses",
                          heaviest.mass);
    star->tov = tov_of_mass(star->eos, heaviest, mass);
    return !isnan(star->tov.H) ||
           refuse_key(keys, MASS_KEY, error,
                      "this equation of state has no neutron star as light; give %s", DENSITY_KEY);
}

/* Whether the static star ends in vacuum, with a point to spare. */
static bool tail_fits(const Model *model, const Grid *grid) {
    Gravity *gravity = gravity_create(NULL, &(Block){.grid = *grid}, false);
    star_build(model, gravity);
    const bool fits = gravity->E[gravity->cells - 2] == 0;
    gravity_free(gravity);
    return fits;
}

bool star_from_keys(const Model *model, const ModelSetup *setup, Error *error) {
    enum { LEAST_CELLS = 16 };
    const Keys *keys = setup->keys;
    Star *star = model->fluid->star;
    star->eos = cold_of(setup->eos);
    if (!(keys_has(keys, MASS_KEY) ? find_by_mass : find_by_density)(keys, star, error))
        return false;
    const double R = star->tov.radius;
    if (R < LEAST_CELLS * axis_spacing(&setup->grid->axis[0]))
        return refuse_key(keys, "grid.cells", error,
                          "the star's radius is %s, which must span at least %d cells",
                          shown('x', R).text, LEAST_CELLS);
    return tail_fits(model, setup->grid) ||
           refuse_key(keys, "grid.x", error,
                      "the star's radius is %s, and its softened surface takes 10 to 25 cells "
                      "beyond that: extend the grid, or use more grid.cells",
                      shown('x', R).text);
}
