#include "keys/constants.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

static const Option options[] = {
    {KEY("constants.NAME", NAMED, NULL, "a parameter of your own, for use in any formula")}, {0}};

const KeySet constant_keys = {.options = options};

static const char *setting_constant(const Setting *setting) {
    return setting_name_in(setting, "constants.");
}

/* With the point, so that the exponent of 1.E-3 is not taken for a name. */
static bool is_name_character(char c) {
    return isalnum((unsigned char)c) || c == '_' || c == '.';
}

static bool mentions(const char *text, const char *name) {
    for (const char *at = strstr(text, name); *name && at; at = strstr(at + 1, name))
        if ((at == text || !is_name_character(at[-1])) && !is_name_character(at[strlen(name)]))
            return true;
    return false;
}

typedef enum { WAITING, OPEN, DEFINED } Progress;

/* A constant may use any other, wherever that is given, so those it mentions are defined first. */
static bool define_constant(Keys *keys, int index, Progress *progress, Error *error) {
    const Settings *settings = &keys->settings;
    const Setting *setting = &settings->items[index];
    if (progress[index] != WAITING)
        return true;
    progress[index] = OPEN;
    for (int i = 0; i < settings->count; i++) {
        const char *other = setting_constant(&settings->items[i]);
        if (!other || progress[i] == DEFINED || !mentions(setting->value, other))
            continue;
        if (progress[i] == OPEN) {
            error_set(error, STATUS_BAD_INPUT, "%s is defined in terms of itself", other);
            return keys_blame(keys, setting->key, error);
        }
        if (!define_constant(keys, i, progress, error))
            return false;
    }
    progress[index] = DEFINED;
    double value;
    return (formula_number(setting->value, &keys->constants, &value, error) &&
            constants_define(&keys->constants, setting_constant(setting), value, error)) ||
           keys_blame(keys, setting->key, error);
}

bool constants_from_settings(Keys *keys, Error *error) {
    Progress *progress = allocate((size_t)keys->settings.count, sizeof *progress);
    bool ok = true;
    for (int i = 0; ok && i < keys->settings.count; i++)
        if (setting_constant(&keys->settings.items[i]))
            ok = define_constant(keys, i, progress, error);
    free(progress);
    return ok;
}

bool constant_is_unused(const Settings *settings, const Setting *setting) {
    const char *constant = setting_constant(setting);
    for (int i = 0; constant && i < settings->count; i++)
        if (mentions(settings->items[i].value, constant))
            return false;
    return constant != NULL;
}
