#include "models/fields.h"

#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "models/model.h"

const LandauQuantity landau_quantities[] = {{"T", "T", "GeV"},
                                            {"eps", "weight", "GeV^4"},
                                            {"vx", "ux", "1"},
                                            {"vy", "uy", "1"},
                                            {"vz", "uz", "1"},
                                            {"pi_xx", "pi_xx", "GeV^4"},
                                            {"pi_xy", "pi_xy", "GeV^4"},
                                            {"pi_xz", "pi_xz", "GeV^4"},
                                            {"pi_yy", "pi_yy", "GeV^4"},
                                            {"pi_yz", "pi_yz", "GeV^4"},
                                            {"pi_zz", "pi_zz", "GeV^4"},
                                            {"Pi", "Pi", "GeV^4"},
                                            {"unmatched", "unmatched", "1"},
                                            {"P", NULL, "GeV^4"}};

int model_add_field(Model *model, int slot, int power, unsigned roles, const char *format, ...) {
    Observable *field = &model->observable[next_index(&model->observables, MAX_SLOTS)];
    *field = (Observable){.slot = slot, .roles = roles};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(field->name, sizeof field->name, format, arguments);
    va_end(arguments);
    if (power == 0 || power == 1)
        snprintf(field->units, sizeof field->units, "%s", power ? "GeV" : "1");
    else if (model->space.spacetime.kind->is_star)
        snprintf(field->units, sizeof field->units, "Msun^-2"); /* all its others are densities */
    else
        snprintf(field->units, sizeof field->units, "GeV^%d", power % 10);
    return model->observables - 1;
}

void model_add_column(Model *model, HistoryColumn column) {
    model->column[next_index(&model->columns, MAX_COLUMNS_OF_MODEL)] = column;
}

void model_add_extreme(Model *model, int field, Statistic statistic, Judgement judgement) {
    HistoryColumn column = {.statistic = statistic, .field = field, .judgement = judgement};
    snprintf(column.name, sizeof column.name, "%s_%s", statistic == LARGEST ? "max" : "min",
             model->observable[field].name);
    model_add_column(model, column);
}

int model_find_field(const Model *model, const char *name) {
    for (int f = 0; f < model->observables; f++)
        if (strcasecmp(model->observable[f].name, name) == 0)
            return f;
    return -1;
}

int model_find_built_in(const Model *model, const char *name) {
    const size_t length = strlen(name);
    for (int f = 0; f < model->observables && !model->observable[f].user; f++) {
        const char *own = model->observable[f].name;
        if (strncasecmp(own, name, length) == 0 && !own[length + strspn(own + length, "_")])
            return f;
    }
    return -1;
}

int model_find_role(const Model *model, unsigned role) {
    for (int f = 0; f < model->observables; f++)
        if (model->observable[f].roles & role)
            return f;
    return -1;
}

bool model_needs_smoothness(const Model *model) {
    for (const HistoryColumn *c = model->column; c < model->column + model->columns; c++)
        if (c->judgement.criterion && c->judgement.criterion->needs_smoothness)
            return true;
    return false;
}

const char *column_label(const HistoryColumn *column) {
    const char *name = column->name;
    return strncmp(name, "max_", 4) == 0 || strncmp(name, "min_", 4) == 0 ? name + 4 : name;
}

Grade column_grade(const HistoryColumn *column, double value) {
    const Judgement *judgement = &column->judgement;
    const double sign = column->statistic == SMALLEST ? -1 : 1;
    if (!judgement->criterion)
        return GOOD;
    return sign * value > sign * judgement->bad        ? BAD
           : sign * value > sign * judgement->doubtful ? DOUBTFUL
                                                       : GOOD;
}
