#include "models/fields.h"

#include <stdarg.h>
#include <strings.h>

#include "base/allocate.h"
#include "models/model.h"

int model_add_field(Model *model, int slot, int power, unsigned roles, const char *format, ...) {
    Observable *field = &model->observable[next_index(&model->observables, MAX_SLOTS)];
    *field = (Observable){.slot = slot, .roles = roles};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(field->name, sizeof field->name, format, arguments);
    va_end(arguments);
    if (power == 0 || power == 1)
        snprintf(field->units, sizeof field->units, "%s", power ? "GeV" : "1");
    else
        snprintf(field->units, sizeof field->units, "GeV^%d", power % 10);
    return model->observables - 1;
}

void model_add_column(Model *model, HistoryColumn column) {
    model->column[next_index(&model->columns, MAX_COLUMNS_OF_MODEL)] = column;
}

int model_find_field(const Model *model, const char *name) {
    for (int f = 0; f < model->observables; f++)
        if (strcasecmp(model->observable[f].name, name) == 0)
            return f;
    return -1;
}
