#include "keys/constants.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

/* The index of the next constant that a text mentions, or -1. Moves the text past it. */
static int next_mention(const Settings *settings, const char **text) {
    while (**text) {
        int length = 0;
        while (is_name_character((*text)[length]))
            length++;
        char key[sizeof "constants." + MAX_NAME_LENGTH + 1];
        snprintf(key, sizeof key, "constants.%.*s", length, *text);
        *text += length ? length : 1;
        const Setting *setting = length ? settings_find(settings, key) : NULL;
        if (setting)
            return (int)(setting - settings->items);
    }
    return -1;
}

typedef enum { WAITING, OPEN, DEFINED } Progress;

/* A constant may use any other, wherever that is given, so those it mentions are defined first. */
static bool define_constant(Keys *keys, int index, Progress *progress, Error *error) {
    const Settings *settings = &keys->settings;
    const Setting *setting = &settings->items[index];
    if (progress[index] != WAITING)
        return true;
    progress[index] = OPEN;
    const char *rest = setting->value;
    for (int i; (i = next_mention(settings, &rest)) >= 0;) {
        if (progress[i] == OPEN) {
            error_set(error, STATUS_BAD_INPUT, "%s is defined in terms of itself",
                      setting_constant(&settings->items[i]));
            return settings_blame(settings, setting->key, error);
        }
        if (!define_constant(keys, i, progress, error))
            return false;
    }
    progress[index] = DEFINED;
    double value;
    return (formula_number(setting->value, &keys->constants, &value, error) &&
            constants_define(&keys->constants, setting_constant(setting), value, error)) ||
           settings_blame(settings, setting->key, error);
}

/* The units must be known before any value is parsed. */
static bool is_of_star(const Settings *settings) {
    const Setting *metric = settings_find(settings, "spacetime.metric");
    return metric &&
           (strcasecmp(metric->value, "star") == 0 || strcasecmp(metric->value, "fixed_star") == 0);
}

bool constants_from_settings(Keys *keys, Error *error) {
    keys->constants.stellar = is_of_star(&keys->settings);
    Progress *progress = allocate((size_t)keys->settings.count, sizeof *progress);
    bool ok = true;
    for (int i = 0; ok && i < keys->settings.count; i++)
        if (setting_constant(&keys->settings.items[i]))
            ok = define_constant(keys, i, progress, error);
    free(progress);
    return ok;
}

bool *constants_unused(const Settings *settings) {
    bool *unused = allocate((size_t)settings->count, sizeof *unused);
    for (int i = 0; i < settings->count; i++)
        unused[i] = setting_constant(&settings->items[i]) != NULL;
    for (int i = 0; i < settings->count; i++) {
        const char *rest = settings->items[i].value;
        for (int used; (used = next_mention(settings, &rest)) >= 0;)
            unused[used] = false;
    }
    return unused;
}
