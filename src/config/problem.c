#include "config/problem.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "config/options.h"
#include "tables/eos_table.h"
#include "tables/text_file.h"

bool problem_read_files(Problem *problem, const Team *team, Text *notes, Error *error) {
    const Config *config = &problem->config;
    if (option_find("eos.file")->applies(config)) {
        char *text = team->rank ? NULL : text_file_read(config->eos_file, MAX_TABLE_BYTES, error);
        problem->eos_table = team_share(team, text);
        if (!team_agree(team, team->rank != 0 || text, error))
            return config_blame(config, "eos.file", error);
    }
    if (!config->initial_file)
        return true;
    /* Each model takes the first so many. */
    static const char *const fluid[] = {"eps", "T", "vx", "vy", "vz", "Ttt", "Ttx", "Tty", "Ttz"};
    static const char *const burgers[] = {"u"};
    static const int counts[] = {[BDNK] = 9, [EULER] = 5, [BURGERS] = 1};
    InitialSource source = {.path = config->initial_file,
                            .columns = config->initial_columns,
                            .start = config->start,
                            .names = config->equations == BURGERS ? burgers : fluid,
                            .count = counts[config->equations]};
    problem->initial.file = initial_file_open(team, &source, &config->grid, notes, error);
    return team_agree(team, problem->initial.file != NULL, error) ||
           config_blame(config, "initial.file", error);
}

static Eos *build_eos(const Problem *problem, double cs2, Text *notes, Error *error) {
    const Config *c = &problem->config;
    if (c->eos_type == EOS_HOTQCD)
        return eos_hotqcd();
    if (c->eos_type != EOS_TABLE)
        return eos_linear(c->alpha, cs2);
    EosTableLayout layout = {c->eos_columns, c->eos_temperature_unit, c->eos_density_unit};
    return eos_table_parse(problem->eos_table, c->eos_file, layout, notes, error);
}

static bool build_frame(const Config *config, Frame *frame, Error *error) {
    *frame = isnan(config->a1) ? named_frames[config->frame] : (Frame){config->a1, config->a2};
    if (!frame_is_stable(*frame)) {
        error_set(error, STATUS_BAD_INPUT,
                  "the frame is unstable: a1 must be at least 4, as in model.frame = F1, F2 or F3");
        return config_blame(config, "model.a1", error);
    }
    return isnan(config->c_plus) || frame_from_c_plus(config->a1, config->c_plus, frame, error) ||
           config_blame(config, "model.c_plus", error);
}

static bool build_fluid(Problem *problem, Fluid *fluid, Text *notes, Error *error) {
    const Config *config = &problem->config;
    double cs2 = config->eos_type == EOS_LINEAR ? config->cs2 : 1.0 / 3;
    problem->eos = build_eos(problem, cs2, notes, error);
    if (!problem->eos)
        return false;
    *fluid = (Fluid){.eos = problem->eos,
                     .linear = config->eos_type == EOS_CONFORMAL || config->eos_type == EOS_LINEAR,
                     .cs2 = cs2};
    if (config->equations == BDNK) {
        fluid->eta_over_s = config->eta_over_s;
        fluid->zeta_over_s = config->zeta_over_s;
        if (!build_frame(config, &fluid->frame, error))
            return false;
    }
    fluid_prepare(fluid);
    return true;
}

static Physics physics_of(const Config *c, bool transverse_flow) {
    const Axis *axis = c->grid.axis;
    return (Physics){.equations = (Equations)c->equations,
                     .axes = c->grid.axes,
                     .velocities = transverse_flow ? 3 : c->grid.axes,
                     .coordinate = {axis[0].coordinate, axis[1].coordinate, axis[2].coordinate},
                     .spacetime = {.kind = metric_kind(c->equations == BURGERS ? 0 : c->metric),
                                   .mass = c->mass,
                                   .scale_factor = c->scale_factor,
                                   .start = c->start},
                     .cleaning = {c->cleaning, c->curl_speed, c->curl_time, c->divergence_speed,
                                  c->divergence_time},
                     .damping = c->damping,
                     .light_speed = c->light_speed,
                     .ideal_start = c->ideal_stress,
                     .general_kernel = c->general_kernel};
}

static bool save_field(Problem *problem, const char *name, Error *error) {
    const Model *model = &problem->model;
    bool found = false;
    for (int f = 0; f < model->observables; f++)
        if (strcasecmp(name, "all") == 0 || strcasecmp(name, model->observable[f].name) == 0)
            found = problem->saved[f] = true;
    if (found)
        return true;
    Text names = {0};
    for (int f = 0; f < model->observables; f++)
        text_append(&names, "%s%s", f ? ", " : "", model->observable[f].name);
    error_set(error, STATUS_BAD_INPUT, "this run has no field \"%s\"; it has %s", name, names.data);
    free(names.data);
    return config_blame(&problem->config, "output.fields", error);
}

static bool choose_fields(Problem *problem, Error *error) {
    char *list = string_copy(problem->config.fields), *rest;
    char *name = strtok_r(list, ", \t", &rest);
    bool ok = name || save_field(problem, list, error);
    for (; ok && name; name = strtok_r(NULL, ", \t", &rest))
        ok = save_field(problem, name, error);
    free(list);
    return ok;
}

/* All ranks use one instruction set, so that the result does not depend on which does what. */
static Isa common_isa(const Team *team) {
    double negated = -(double)isa_available();
    team_max(team, &negated, 1);
    return (Isa)-negated;
}

/* The limiters are stable up to 1 on smooth flow, and weno5 with rk3 or rk4 beyond that. */
static void check_cfl(const Scheme *scheme, Text *notes) {
    double limit = scheme->reconstruction == WENO5 && scheme->integrator != RK2 ? 1.4 : 1;
    if (scheme->cfl > limit)
        text_append(notes, "warning: scheme.cfl = %g is above %g: expect the run to be unstable\n",
                    scheme->cfl, limit);
}

bool problem_build(Problem *problem, const Team *team, bool transverse_flow, Text *notes,
                   Error *error) {
    const Config *config = &problem->config;
    problem->isa = common_isa(team);
    problem->scheme = (Scheme){(Reconstruction)config->reconstruction, config->theta,
                               (Integrator)config->integrator, config->cfl};
    check_cfl(&problem->scheme, notes);
    Physics physics = physics_of(config, transverse_flow);
    if (!spacetime_admit(&physics.spacetime, &config->grid, scheme_halo(&problem->scheme),
                         config->end, transverse_flow, error))
        return config_blame(config, "spacetime.metric", error);
    if (physics.equations != BURGERS && !build_fluid(problem, &physics.fluid, notes, error))
        return false;
    problem->model = model_create(&physics, problem->isa);
    return choose_fields(problem, error);
}

void problem_free(Problem *problem) {
    fluid_release(&problem->model.physics.fluid);
    if (problem->eos)
        eos_free(problem->eos);
    free(problem->eos_table);
    initial_file_close(problem->initial.file);
    config_free(&problem->config);
}

const char *problem_word(const Problem *problem, const char *key) {
    const Option *option = option_find(key);
    return option_word(option, *(const int *)((const char *)&problem->config + option->offset));
}
