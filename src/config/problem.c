#include "config/problem.h"

#include <stdlib.h>

#include "eos/eos_keys.h"
#include "gpu/plan.h"
#include "spacetime/edges.h"
#include "tables/cold_table.h"
#include "tables/eos_table.h"

bool problem_read_files(Problem *problem, const Team *team, Error *error) {
    const Keys *keys = &problem->config.keys;
    if (!keys_apply(keys, "eos.file"))
        return true;
    const char *path = keys_text(keys, "eos.file");
    char *text = team->rank
                     ? NULL
                     : (eos_keys_are_cold(keys) ? cold_table_read : eos_table_read)(path, error);
    problem->eos_table = team_share(team, text);
    return team_agree(team, team->rank != 0 || text, error) || keys_blame(keys, "eos.file", error);
}

static Eos *build_eos(const Keys *keys, const char *table, Text *notes, Error *error) {
    if (!keys_apply(keys, "eos.file"))
        return eos_from_keys(keys);
    if (eos_keys_are_cold(keys))
        return cold_table_parse(table, keys_text(keys, "eos.file"), notes, error);
    EosTableLayout layout = {keys_text(keys, "eos.columns"),
                             keys_text(keys, "eos.temperature_unit"),
                             keys_text(keys, "eos.density_unit")};
    Eos *eos = eos_table_parse(table, keys_text(keys, "eos.file"), layout, notes, error);
    if (eos && keys_is(keys, "eos.extrapolate", "off"))
        eos_confine(eos);
    return eos;
}

/* All ranks use one instruction set, so that the result does not depend on which does what. */
static Isa common_isa(const Team *team) {
    double negated = -(double)isa_available();
    team_max(team, &negated, 1);
    return (Isa)-negated;
}

static void warn_of_edges(const Spacetime *spacetime, const Config *config, Text *notes) {
    for (int side = LOWER; side <= UPPER; side++) {
        const char *doubt = edge_doubt(spacetime, &config->grid.axis[0], side, config->end);
        if (doubt)
            text_append(notes, "warning: the %s edge of x is an outflow, and %s\n",
                        side == LOWER ? "lower" : "upper", doubt);
    }
}

bool problem_build(Problem *problem, const Team *team, bool transverse_flow, Text *notes,
                   Error *error) {
    const Config *config = &problem->config;
    const Keys *keys = &config->keys;
    problem->isa = common_isa(team);
    problem->scheme = scheme_from_keys(keys, notes);
    Spacetime spacetime = spacetime_from_keys(keys, &config->grid);
    if (!spacetime_admit(&spacetime, &config->grid, scheme_halo(&problem->scheme), config->end,
                         transverse_flow, error))
        return keys_blame(keys,
                          spacetime.angles > 0 && !spacetime.has_own_poles ? "grid.coordinates"
                                                                           : "spacetime.metric",
                          error);
    warn_of_edges(&spacetime, config, notes);
    if (keys_apply(keys, "eos.type")) {
        problem->eos = build_eos(keys, problem->eos_table, notes, error);
        if (!problem->eos)
            return false;
    }
    ModelSetup setup = {keys, &config->grid, problem->eos, problem->isa};
    Space space = space_create(&config->grid, transverse_flow, spacetime);
    if (!model_create(&problem->model, config->kind, space, &setup, error))
        return false;
    if (!keys_is(keys, "scheme.device", "gpu"))
        return true;
    problem->gpu_code = plan_code(&problem->model, error);
    return problem->gpu_code || keys_blame(keys, "scheme.device", error);
}

void problem_free(Problem *problem) {
    model_free(&problem->model);
    if (problem->eos)
        eos_free(problem->eos);
    free(problem->eos_table);
    config_free(&problem->config);
}
