#include "config/settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "config/ini_file.h"
#include "config/options.h"
#include "io/file.h"

const char *setting_constant(const Setting *setting) {
    size_t length = strlen(CONSTANTS_PREFIX);
    return strncmp(setting->key, CONSTANTS_PREFIX, length) == 0 ? setting->key + length : NULL;
}

const Setting *settings_find(const Settings *settings, const char *key) {
    for (int i = 0; i < settings->count; i++)
        if (strcmp(settings->items[i].key, key) == 0)
            return &settings->items[i];
    return NULL;
}

static void add(Settings *settings, const char *key, const char *value, const char *origin) {
    settings->items = reallocate(settings->items, (size_t)settings->count + 1, sizeof(Setting));
    settings->items[settings->count++] =
        (Setting){string_copy(key), string_copy(value), origin ? string_copy(origin) : NULL};
}

static void drop(Settings *settings, int index) {
    Setting *setting = &settings->items[index];
    free(setting->key);
    free(setting->value);
    free(setting->origin);
    memmove(setting, setting + 1, (size_t)(--settings->count - index) * sizeof *setting);
}

void settings_default(Settings *settings, const char *key, const char *value) {
    if (!settings_find(settings, key))
        add(settings, key, value, NULL);
}

void settings_free(Settings *settings) {
    while (settings->count > 0)
        drop(settings, settings->count - 1);
    free(settings->items);
    free(settings->file);
    *settings = (Settings){0};
}

/* The same name in another section, or else the nearest spelling. */
static const char *suggest_key(const char *key) {
    const char *name = strrchr(key, '.') ? strrchr(key, '.') + 1 : key;
    const char **keys = allocate(2 * (size_t)option_count, sizeof *keys);
    const char **names = keys + option_count;
    int best = -1;
    for (int i = option_count - 1; i >= 0; i--) {
        keys[i] = options[i].key;
        names[i] = strchr(keys[i], '.') + 1;
        best = strcasecmp(name, names[i]) == 0 ? i : best;
    }
    if (best < 0)
        best = closest_word(key, keys, option_count);
    if (best < 0)
        best = closest_word(name, names, option_count);
    free(keys);
    return best < 0 ? NULL : options[best].key;
}

static bool unknown_key(const char *key, const char *origin, Error *error) {
    const char *suggestion = suggest_key(key);
    if (suggestion)
        return refuse(error, "%s: unknown key %s; did you mean %s?", origin, key, suggestion);
    return refuse(error,
                  "%s: unknown key %s; `bdnk keys` lists them all, and names of your own belong "
                  "in [constants]",
                  origin, key);
}

/* Adds a key as the user spelled it. A path is relative to `directory`. */
static bool add_given(Settings *settings, const char *spelled, const char *value,
                      const char *origin, const char *directory, Error *error) {
    size_t prefix = strlen(CONSTANTS_PREFIX);
    const Option *option = option_find(spelled);
    if (!option && strncasecmp(spelled, CONSTANTS_PREFIX, prefix) != 0)
        return unknown_key(spelled, origin, error);
    char *key =
        option ? string_copy(option->key) : string_format(CONSTANTS_PREFIX "%s", spelled + prefix);
    bool is_path = option && option->kind == PATH && *value;
    char *text = is_path ? path_join(directory, value) : string_copy(value);
    const Setting *earlier = settings_find(settings, key);
    bool ok = true;
    if (earlier)
        ok = refuse(error, "%s: %s is repeated; it was first given at %s", origin, key,
                    earlier->origin);
    else if (settings->count >= MAX_CONSTANTS + option_count)
        ok = refuse(error, "%s: there are more than %d constants", origin, MAX_CONSTANTS);
    else
        add(settings, key, text, origin);
    free(text);
    free(key);
    return ok;
}

bool settings_parse(Settings *settings, const char *text, const char *name, Error *error) {
    IniFile ini = {0};
    char *directory = path_directory(name);
    settings->file = string_copy(name);
    bool ok = ini_file_parse(text, name, &ini, error);
    for (int i = 0; ok && i < ini.count; i++) {
        const IniEntry *entry = &ini.entries[i];
        char *key = string_format("%s%s%s", entry->section, *entry->section ? "." : "", entry->key);
        char *origin = string_format("%s:%d", name, entry->line);
        ok = add_given(settings, key, entry->value, origin, directory, error);
        free(origin);
        free(key);
    }
    free(directory);
    ini_file_free(&ini);
    return ok;
}

static bool parse_argument(Settings *settings, const char *argument, Error *error) {
    char *copy = string_copy(argument), *value = copy, *key = strsep(&value, "=");
    bool ok =
        value
            ? add_given(settings, string_trim(key), string_trim(value), "command line", ".", error)
            : refuse(error, "command line: expected section.key=value, not \"%s\"", argument);
    free(copy);
    return ok;
}

/* Whether `key`, on the command line, takes the place of `other` in the file. */
static bool replaces(const char *key, const char *other) {
    static const char *const alternatives[][8] = {
        {"model.frame", "model.a1", "model.a2", "model.c_plus"},
        {"model.a1", "model.frame"},
        {"model.a2", "model.frame", "model.c_plus"},
        {"model.c_plus", "model.frame", "model.a2"},
        {"initial.eps", "initial.T", "initial.file", "initial.columns"},
        {"initial.T", "initial.eps", "initial.file", "initial.columns"},
        {"initial.u", "initial.file", "initial.columns"},
        {"initial.file", "initial.eps", "initial.T", "initial.u", "initial.vx", "initial.vy",
         "initial.vz"},
        {"grid.boundary", "grid.boundary_x", "grid.boundary_y", "grid.boundary_z"}};
    for (int i = 0; i < COUNT_OF(alternatives); i++)
        for (int j = 1; strcmp(key, alternatives[i][0]) == 0 && alternatives[i][j]; j++)
            if (strcmp(other, alternatives[i][j]) == 0)
                return true;
    return strcmp(key, other) == 0;
}

static bool may_resume_with(const Settings *stored, const Setting *given, Error *error) {
    const Option *option = option_find(given->key);
    const Setting *old = settings_find(stored, given->key);
    if ((option && option->flags & RESUMABLE) || (old && strcasecmp(old->value, given->value) == 0))
        return true;
    Text keys = {0};
    for (int i = 0; i < option_count; i++)
        if (options[i].flags & RESUMABLE)
            text_append(&keys, "%s%s", keys.length ? ", " : "", options[i].key);
    error_set(error, STATUS_BAD_INPUT,
              "command line: a resumed run cannot change %s, only %s. For other physics or another "
              "grid, start a new run, with a snapshot as initial.file if you wish",
              given->key, keys.data);
    free(keys.data);
    return false;
}

static void apply(Settings *settings, const Settings *given) {
    for (int i = settings->count - 1; i >= 0; i--)
        for (int j = 0; j < given->count; j++)
            if (replaces(given->items[j].key, settings->items[i].key)) {
                drop(settings, i);
                break;
            }
    for (int j = 0; j < given->count; j++)
        add(settings, given->items[j].key, given->items[j].value, given->items[j].origin);
}

bool settings_override(Settings *settings, int count, const char *const arguments[], bool resuming,
                       Error *error) {
    Settings given = {0};
    bool ok = true;
    for (int i = 0; ok && i < count; i++)
        ok = parse_argument(&given, arguments[i], error);
    for (int i = given.count - 1; ok && resuming && i >= 0; i--) {
        const Option *option = option_find(given.items[i].key);
        ok = may_resume_with(settings, &given.items[i], error);
        if (!option || !(option->flags & RESUMABLE))
            drop(&given, i); /* it only repeats what is stored */
    }
    if (ok)
        apply(settings, &given);
    settings_free(&given);
    return ok;
}
