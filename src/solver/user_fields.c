#include "solver/user_fields.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "models/reserved_names.h"

/* clang-format off */
static const Option options[] = {
    {KEY("fields.NAME", NAMED, NULL,
         "a field of your own for snapshots: a formula in t, x, y, z and the built-in fields")},
    {KEY("integrals.NAME", NAMED, NULL,
         "a column of history.csv: the integral of such a formula over the volume")},
    {0}};
/* clang-format on */

const KeySet user_field_keys = {.options = options};

/* A name goes into CSV, XML and HDF5 as it is. */
static bool check_spelling(const char *name, Error *error) {
    const size_t most = sizeof((Observable *)NULL)->name - 1;
    bool plain = true;
    for (const char *c = name; *c; c++)
        plain &= (unsigned char)*c < 128 && (isalnum((unsigned char)*c) || *c == '_');
    if (!plain || !isalpha((unsigned char)name[0]))
        return refuse(error, "a name is a letter, followed by letters, digits and underscores");
    return strlen(name) <= most || refuse(error, "a name has at most %zu characters", most);
}

static bool is_among(const char *name, const char *const *words) {
    for (; *words; words++)
        if (strcasecmp(name, *words) == 0)
            return true;
    return false;
}

/* Whether the user has given this name, with or without a suffix, to a key of that section. */
static bool is_claimed(const Settings *settings, const char *section, const char *name,
                       const char *suffix) {
    const size_t length = strlen(name);
    for (int i = 0; i < settings->count; i++) {
        const char *own = setting_name_in(&settings->items[i], section);
        if (own && strncasecmp(own, name, length) == 0 && !name_is_reserved(own) &&
            (!own[length] || strcasecmp(own + length, suffix) == 0))
            return true;
    }
    return false;
}

/* A built-in name gives way by taking an underscore. */
static void give_way(const Settings *settings, const char *section, char *name, size_t size,
                     const char *suffix) {
    for (size_t n = strlen(name); n + 1 < size && is_claimed(settings, section, name, suffix); n++)
        memcpy(name + n, "_", 2);
}

static void make_room(Model *model, const Settings *settings) {
    for (Observable *f = model->observable; f < model->observable + model->observables; f++)
        give_way(settings, "fields.", f->name, sizeof f->name, "");
    for (HistoryColumn *c = model->column; c < model->column + model->columns; c++)
        give_way(settings, "integrals.", c->name, sizeof c->name, "");
    for (Variable *v = model->variable; v < model->variable + model->conserved; v++)
        give_way(settings, "integrals.", v->total, sizeof v->total, "_drift");
}

static bool is_field_name_taken(const Model *model, const char *name) {
    static const char *const words[] = {"t", "x", "y", "z", "time", "input", "all", NULL};
    const bool is_level = strncasecmp(name, "level_", 6) == 0 && isdigit((unsigned char)name[6]);
    return is_among(name, words) || is_level || model_find_field(model, name) >= 0;
}

static bool is_column_name_taken(const Model *model, const char *name) {
    static const char *const words[] = {
        "t",       "step",        "dt",           "max_slope",        "front_x", "front_y",
        "front_z", "front_width", "front_growth", "max_front_growth", NULL};
    bool taken = is_among(name, words);
    for (int c = 0; c < model->columns; c++)
        taken |= strcasecmp(name, model->column[c].name) == 0;
    for (int v = 0; v < model->conserved; v++) {
        const size_t length = strlen(model->variable[v].total);
        taken |= strncasecmp(name, model->variable[v].total, length) == 0 &&
                 (!name[length] || strcasecmp(name + length, "_drift") == 0);
    }
    return taken;
}

/* In a formula, a constant hides a field whose name is not reserved. */
static bool is_visible(const Observable *field, const Keys *keys) {
    return !(field->roles & INTERNAL) && !field->user &&
           (name_is_reserved(field->name) || !formula_constant(field->name, &keys->constants));
}

static UserField *compile(const Model *model, const char *text, const Keys *keys, Error *error) {
    const char *names[COORDINATES + MAX_SLOTS] = {"t", "x", "y", "z"};
    int fields[COORDINATES + MAX_SLOTS], count = COORDINATES;
    for (int f = 0; f < model->observables; f++)
        if (is_visible(&model->observable[f], keys)) {
            fields[count] = f;
            names[count++] = model->observable[f].name;
        }
    Formula *formula = formula_compile_named(text, count, names, &keys->constants, error);
    if (!formula)
        return NULL;
    UserField *user = allocate(1, sizeof *user);
    user->formula = formula;
    for (int v = COORDINATES; v < count; v++)
        if (formula_uses_variable(formula, v)) {
            user->field[user->inputs] = fields[v];
            user->variable[user->inputs++] = v;
        }
    return user;
}

/* The nth of them. Units are the user's affair. Returns its index, or -1. */
static int add_formula(Model *model, int n, const char *name, unsigned roles, const char *text,
                       const Keys *keys, Error *error) {
    UserField *user = NULL;
    if (n < MAX_USER_FIELDS)
        user = compile(model, text, keys, error);
    else
        error_set(error, STATUS_BAD_INPUT, "a run takes %d fields and integrals at most",
                  MAX_USER_FIELDS);
    if (!user)
        return -1;
    const int field = model_add_field(model, MAX_SLOTS - 1 - n, 0, roles, "%s", name);
    model->observable[field].user = user;
    snprintf(model->observable[field].units, sizeof model->observable->units, "unknown");
    return field;
}

/* An integrand has a name that no field can have. */
static bool add(Model *model, int n, const char *name, bool integral, const char *text,
                const Keys *keys, Error *error) {
    if (!check_spelling(name, error))
        return false;
    if (integral ? is_column_name_taken(model, name) : is_field_name_taken(model, name))
        return refuse(error, "%s already uses the name %s, in this or another letter case",
                      integral ? "history.csv" : "a snapshot", name);
    const int field = add_formula(model, n, integral ? "an integrand" : name,
                                  integral ? INTERNAL : 0, text, keys, error);
    if (field < 0)
        return false;
    HistoryColumn column = {.statistic = INTEGRAL, .field = field};
    snprintf(column.name, sizeof column.name, "%s", name);
    if (integral)
        model_add_column(model, column);
    return true;
}

bool user_fields_add(Model *model, const Keys *keys, Error *error) {
    const Settings *settings = &keys->settings;
    make_room(model, settings);
    int n = 0;
    for (int i = 0; i < settings->count; i++) {
        const Setting *setting = &settings->items[i];
        const char *field = setting_name_in(setting, "fields.");
        const char *name = field ? field : setting_name_in(setting, "integrals.");
        if (name && !add(model, n++, name, !field, setting->value, keys, error))
            return keys_blame(keys, setting->key, error);
    }
    const char *region = keys_text(keys, "ladder.region");
    return !region ||
           add_formula(model, n, "the region", INTERNAL | REGION, region, keys, error) >= 0 ||
           keys_blame(keys, "ladder.region", error);
}

void user_fields_free(Model *model) {
    for (int f = 0; f < model->observables; f++) {
        UserField *user = model->observable[f].user;
        if (user)
            formula_free(user->formula);
        free(user);
    }
}

/* A coordinate that is not resolved is 0. */
void user_field_evaluate(const Model *model, int field, const Block *block, const Strip *strip,
                         double t, Row *slots) {
    const UserField *user = model->observable[field].user;
    const Axis *axis = block->grid.axis;
    double values[COORDINATES + MAX_SLOTS] = {t};
    for (int d = 1; d < block->grid.axes; d++)
        values[1 + axis[d].coordinate] = axis_position(&axis[d], block->start[d] + strip->index[d]);
    for (int i = 0; i < strip->length; i++) {
        values[1 + axis->coordinate] = axis_position(axis, block->start[0] + strip->index[0] + i);
        for (int k = 0; k < user->inputs; k++)
            values[user->variable[k]] = slots[model->observable[user->field[k]].slot][i];
        slots[model->observable[field].slot][i] = formula_evaluate(user->formula, values);
    }
}
