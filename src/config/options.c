#include "config/options.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "base/allocate.h"
#include "models/model.h"
#include "scheme/scheme.h"

static bool is_bdnk(const Config *c) {
    return c->equations == BDNK;
}

static bool is_burgers(const Config *c) {
    return c->equations == BURGERS;
}

static bool is_fluid(const Config *c) {
    return !is_burgers(c);
}

static bool has_power_law(const Config *c) {
    return is_fluid(c) && (c->eos_type == EOS_CONFORMAL || c->eos_type == EOS_LINEAR);
}

static bool has_linear_eos(const Config *c) {
    return is_fluid(c) && c->eos_type == EOS_LINEAR;
}

static bool has_eos_table(const Config *c) {
    return is_fluid(c) && c->eos_type == EOS_TABLE;
}

static bool is_flrw(const Config *c) {
    return is_fluid(c) && metric_kind(c->metric) == &metric_flrw;
}

static bool is_black_hole(const Config *c) {
    return is_fluid(c) && metric_kind(c->metric) == &metric_schwarzschild;
}

static bool has_x(const Config *c) {
    return c->range[0].count > 0;
}

static bool has_y(const Config *c) {
    return c->range[1].count > 0;
}

static bool has_z(const Config *c) {
    return c->range[2].count > 0;
}

static bool has_initial_file(const Config *c) {
    return c->initial_file != NULL;
}

static bool is_minmod(const Config *c) {
    return c->reconstruction == MINMOD;
}

static bool has_curl(const Config *c) {
    return is_bdnk(c) && c->grid.axes > 1;
}

static bool cleans_curl(const Config *c) {
    return has_curl(c) && c->cleaning;
}

static bool cleans_divergence(const Config *c) {
    return cleans_curl(c) && c->grid.axes == 3;
}

/* Words are listed in the order of their enum, or false before true. */
#define ONE_OF(...) .words = ((const char *const[]){__VA_ARGS__, NULL})
#define BOUNDARIES ONE_OF("outflow", "periodic", "reflecting", "fixed")
#define POSITIVE(more) .low = 0, .high = INFINITY, .flags = ABOVE_LOW | (more)
#define KEY(name, type, member, default_value, meaning)                                            \
    .key = (name), .kind = (type), .offset = offsetof(Config, member),                             \
    .fallback = (default_value), .help = (meaning)

/* clang-format off */
const Option options[] = {
    {KEY("model.equations", WORD, equations, "bdnk",
         "the viscous fluid, the ideal one, or the damped Burgers equation"),
     ONE_OF("bdnk", "euler", "burgers")},
    {KEY("model.eta_over_s", FORMULA, eta_over_s, "1/(4*pi)", "shear viscosity over entropy density"),
     .variables = "T", .applies = is_bdnk},
    {KEY("model.zeta_over_s", FORMULA, zeta_over_s, "0", "bulk viscosity over entropy density"),
     .variables = "T", .applies = is_bdnk},
    {KEY("model.frame", WORD, frame, "(F2)",
         "the hydrodynamic frame: (a1, a2) = (25/4, 25/7), (25/2, 25/3) or (25, 25)"),
     .words = frame_names, .applies = is_bdnk},
    {KEY("model.a1", NUMBER, a1, NULL,
         "tau_eps in units of eta/(sT), in place of frame; needs a2 or c_plus"),
     POSITIVE(0), .applies = is_bdnk},
    {KEY("model.a2", NUMBER, a2, NULL, "tau_Q in the same units"),
     POSITIVE(0), .applies = is_bdnk},
    {KEY("model.c_plus", NUMBER, c_plus, NULL,
         "in place of a2: the largest characteristic speed of a conformal fluid"),
     POSITIVE(0), .applies = is_bdnk},
    {KEY("model.damping", NUMBER, damping, "0", "nu of the Burgers equation"),
     .low = 0, .high = INFINITY, .applies = is_burgers},

    {KEY("eos.type", WORD, eos_type, "conformal", "the equation of state; linear is P = cs2 eps"),
     ONE_OF("conformal", "linear", "hotqcd", "table"), .applies = is_fluid},
    {KEY("eos.alpha", NUMBER, alpha, "10", "eps = alpha T^(1 + 1/cs2), if conformal or linear"),
     POSITIVE(0), .applies = has_power_law},
    {KEY("eos.cs2", NUMBER, cs2, "1/3", "the squared speed of sound, if linear"),
     .low = 0, .high = 1, .flags = ABOVE_LOW, .applies = has_linear_eos},
    {KEY("eos.file", PATH, eos_file, NULL, "the table, if the type is table"),
     .applies = has_eos_table},
    {KEY("eos.columns", STRING, eos_columns, "(from the table)",
         "its columns in order, with - for one to skip, as in: eps, P, -, T"),
     .applies = has_eos_table},
    {KEY("eos.temperature_unit", STRING, eos_temperature_unit, "(from the table)", "MeV or GeV"),
     .applies = has_eos_table},
    {KEY("eos.density_unit", STRING, eos_density_unit, "(from the table)",
         "of eps and P: GeV/fm^3, MeV/fm^3 or GeV^4"),
     .applies = has_eos_table},

    {KEY("spacetime.metric", METRIC, metric, "minkowski", "the background"), .applies = is_fluid},
    {KEY("spacetime.scale_factor", FORMULA, scale_factor, NULL, "a(t) of flrw"),
     .variables = "t", .applies = is_flrw},
    {KEY("spacetime.mass", NUMBER, mass, "1", "M of schwarzschild, as the length GM"),
     POSITIVE(0), .applies = is_black_hole},

    {KEY("grid.x", NUMBERS, range[0], NULL, "from, to; the axes given are the ones resolved")},
    {KEY("grid.y", NUMBERS, range[1], NULL, "from, to")},
    {KEY("grid.z", NUMBERS, range[2], NULL, "from, to")},
    {KEY("grid.cells", NUMBERS, cells, "(required)", "one count per axis, on the coarsest level")},
    {KEY("grid.boundary", WORDS, boundary, "outflow", "on every side"), BOUNDARIES},
    {KEY("grid.boundary_x", WORDS, axis_boundary[0], "(grid.boundary)",
         "one kind for both sides of x, or two: lower, upper"),
     BOUNDARIES, .applies = has_x},
    {KEY("grid.boundary_y", WORDS, axis_boundary[1], "(grid.boundary)", "likewise"),
     BOUNDARIES, .applies = has_y},
    {KEY("grid.boundary_z", WORDS, axis_boundary[2], "(grid.boundary)", "likewise"),
     BOUNDARIES, .applies = has_z},

    {KEY("initial.eps", FORMULA, eps, NULL, "the energy density; give it, T or file"),
     .variables = "txyz", .applies = is_fluid},
    {KEY("initial.T", FORMULA, T, NULL, "the temperature"), .variables = "txyz", .applies = is_fluid},
    {KEY("initial.vx", FORMULA, v[0], "(0)", "the velocity that the normal observer measures"),
     .variables = "txyz", .applies = is_fluid},
    {KEY("initial.vy", FORMULA, v[1], "(0)", "likewise"), .variables = "txyz", .applies = is_fluid},
    {KEY("initial.vz", FORMULA, v[2], "(0)", "likewise"), .variables = "txyz", .applies = is_fluid},
    {KEY("initial.u", FORMULA, u, NULL, "u of the Burgers equation"),
     .variables = "txyz", .applies = is_burgers},
    {KEY("initial.file", PATH, initial_file, NULL,
         "a text table, a snapshot or other HDF5 fields, in place of the formulas")},
    {KEY("initial.columns", STRING, initial_columns, "(from the table)",
         "a text table's columns in order, with - for one to skip, as in: x, eps, vx"),
     .applies = has_initial_file},
    {KEY("initial.stress", WORD, ideal_stress, "navier_stokes",
         "start from A = Q = 0, or from a perfect fluid's Ttt, Ttx, ..."),
     ONE_OF("navier_stokes", "ideal"), .applies = is_bdnk},
    {KEY("initial.gradients", WORD, limited_gradients, "accurate",
         "eighth-order differences, or minmod slopes as in the paper's codes"),
     ONE_OF("accurate", "limited"), .applies = is_bdnk},

    {KEY("scheme.reconstruction", WORD, reconstruction, "minmod",
         "a second-order limiter, or fifth-order finite differences"),
     ONE_OF("minmod", "van_leer", "mc", "superbee", "weno5")},
    {KEY("scheme.theta", NUMBER, theta, "1", "of minmod; 1 is the most dissipative"),
     .low = 1, .high = 2, .applies = is_minmod},
    {KEY("scheme.integrator", WORD, integrator, "(rk2; rk4 with weno5)", "the Runge-Kutta method"),
     ONE_OF("rk2", "rk3", "rk4")},
    {KEY("scheme.speed", WORD, light_speed, "local",
         "the speed in the numerical flux: the spectral radius, or that of light"),
     ONE_OF("local", "light"), .applies = is_fluid},
    {KEY("scheme.kernel", WORD, general_kernel, "auto", "general forgoes the fast conformal kernel"),
     ONE_OF("auto", "general"), .applies = is_bdnk},
    {KEY("scheme.cfl", NUMBER, cfl, "0.5", "dt = cfl / max of the sum over axes of speed / spacing"),
     POSITIVE(0)},

    {KEY("cleaning.enabled", WORD, cleaning, "on", "whether to clean the curl of X, in 2D and 3D"),
     ONE_OF("off", "on"), .applies = has_curl},
    {KEY("cleaning.curl_speed", NUMBER, curl_speed, "1", "the paper's a, a coordinate speed"),
     POSITIVE(0), .applies = cleans_curl},
    {KEY("cleaning.curl_time", NUMBER, curl_time, "(longest side / 50)", "the paper's tau_1"),
     POSITIVE(0), .applies = cleans_curl},
    {KEY("cleaning.divergence_speed", NUMBER, divergence_speed, "1", "the paper's b, in 3D"),
     POSITIVE(0), .applies = cleans_divergence},
    {KEY("cleaning.divergence_time", NUMBER, divergence_time, "(longest side / 50)",
         "the paper's tau_2, in 3D"),
     POSITIVE(0), .applies = cleans_divergence},

    {KEY("time.start", NUMBER, start, "0", "the initial time")},
    {KEY("time.end", NUMBER, end, "(required)", "the final time"), .flags = RESUMABLE},
    {KEY("time.wall_limit", DURATION, wall_limit, "none",
         "stop with a checkpoint when a job has run this long"),
     POSITIVE(OR_NONE | RESUMABLE | OF_JOB)},
    {KEY("time.max_dt", NUMBER, max_dt, "none", "a cap on the coarsest level's step"),
     POSITIVE(OR_NONE)},
    {KEY("time.max_steps", INTEGER, max_steps, "none",
         "stop with a checkpoint after this many steps of the finest level in this job"),
     .low = 0, .high = INFINITY, .flags = OR_NONE | RESUMABLE | OF_JOB | ONE_JOB},

    {KEY("ladder.levels", INTEGER, levels, "1",
         "each further level halves the spacing; three give Q(t)"),
     .low = 1, .high = MAX_LEVELS},

    {KEY("output.directory", PATH, directory, "(the input's name without .ini)",
         "where the run is written"),
     .flags = OF_JOB | ONE_JOB},
    {KEY("output.every", NUMBER, every, "(a tenth of the run)", "the time between snapshots"),
     POSITIVE(OR_NONE | RESUMABLE)},
    {KEY("output.series_every", NUMBER, series_every, "(a tenth of every)",
         "the time between rows of the CSV files; none keeps the first and the last"),
     POSITIVE(OR_NONE | RESUMABLE)},
    {KEY("output.fields", STRING, fields, "all", "the fields in snapshots, as in: eps, vx")},
    {KEY("output.checkpoint_minutes", NUMBER, checkpoint_minutes, "30",
         "wall-clock minutes between checkpoints"),
     POSITIVE(OR_NONE | RESUMABLE | OF_JOB)},
};
/* clang-format on */

const int option_count = COUNT_OF(options);

const Option *option_find(const char *key) {
    for (int i = 0; i < option_count; i++)
        if (strcasecmp(key, options[i].key) == 0)
            return &options[i];
    return NULL;
}

const char *option_word(const Option *option, int n) {
    if (option->kind == METRIC)
        return metric_kind(n) ? metric_kind(n)->name : NULL;
    return option->words ? option->words[n] : NULL;
}

static void describe_numbers(const Option *option, Text *text) {
    const char *noun = option->kind == INTEGER    ? "a whole number"
                       : option->kind == DURATION ? "h:mm:ss, or seconds"
                                                  : "a number";
    text_append(text, "%s", noun);
    if (option->low < option->high)
        text_append(text, " %s %g", option->flags & ABOVE_LOW ? ">" : ">=", option->low);
    if (option->low < option->high && isfinite(option->high))
        text_append(text, " and <= %g", option->high);
    if (option->flags & OR_NONE)
        text_append(text, ", or none");
}

void option_describe_range(const Option *option, Text *text) {
    for (int n = 0; option_word(option, n); n++)
        text_append(text, "%s%s", n ? ", " : "", option_word(option, n));
    for (int n = 0; option->variables && option->variables[n]; n++)
        text_append(text, "%s%c", n ? ", " : "a formula in ", option->variables[n]);
    if (option->kind == NUMBER || option->kind == INTEGER || option->kind == DURATION)
        describe_numbers(option, text);
    else if (option->kind == NUMBERS)
        text_append(text, "numbers");
    else if (option->kind == STRING || option->kind == PATH)
        text_append(text, option->kind == PATH ? "a path" : "text");
}

void options_print(FILE *stream) {
    fprintf(stream, "constants.NAME\n    a parameter of your own, for use in any formula\n"
                    "    takes: a number\n");
    for (int i = 0; i < option_count; i++) {
        const Option *option = &options[i];
        Text range = {0};
        option_describe_range(option, &range);
        fprintf(stream, "%s%s%s\n    %s\n    takes: %s\n", option->key,
                option->fallback ? " = " : "", option->fallback ? option->fallback : "",
                option->help, range.data);
        free(range.data);
    }
}
