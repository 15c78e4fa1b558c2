#include "config/input.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "config/ini_file.h"
#include "io/file.h"

/* The same name in another section, or else the nearest spelling. */
static const char *suggest_key(const Catalogue *catalogue, const char *key) {
    const char *name = strrchr(key, '.') ? strrchr(key, '.') + 1 : key;
    const char *keys[MAX_OPTIONS] = {0}, *names[MAX_OPTIONS] = {0};
    int count = 0, best = -1;
    for (int i = 0; i < catalogue->count; i++)
        if (catalogue->option[i]->kind != NAMED) {
            keys[count] = catalogue->option[i]->key;
            names[count] = keys[count] + key_section(keys[count]);
            best = best < 0 && strcasecmp(name, names[count]) == 0 ? count : best;
            count++;
        }
    if (best < 0)
        best = closest_word(key, keys, count);
    if (best < 0)
        best = closest_word(name, names, count);
    return best < 0 ? NULL : keys[best];
}

static bool unknown_key(const Catalogue *catalogue, const char *key, const char *origin,
                        Error *error) {
    const char *suggestion = suggest_key(catalogue, key);
    if (suggestion)
        return refuse(error, "%s: unknown key %s; did you mean %s?", origin, key, suggestion);
    return refuse(error,
                  "%s: unknown key %s; `bdnk keys` lists them all, and names of your own belong "
                  "in [constants]",
                  origin, key);
}

/* Adds a key as the user spelled it. A path is relative to `directory`. */
static bool add_given(const Catalogue *catalogue, Settings *settings, Setting given,
                      const char *directory, Error *error) {
    const char *spelled = given.key, *value = given.value, *origin = given.origin;
    int index = catalogue_find(catalogue, spelled);
    if (index < 0)
        return unknown_key(catalogue, spelled, origin, error);
    const Option *option = catalogue->option[index];
    int section = (int)key_section(option->key);
    char *key = option->kind == NAMED
                    ? string_format("%.*s%s", section, option->key, spelled + section)
                    : string_copy(option->key);
    char *text = option->kind == PATH && *value ? path_join(directory, value) : string_copy(value);
    const Setting *earlier = settings_find(settings, key);
    bool ok = true;
    if (earlier)
        ok = refuse(error, "%s: %s is repeated; it was first given at %s", origin, key,
                    earlier->origin);
    else if (settings->count >= MAX_CONSTANTS + catalogue->count)
        ok = refuse(error, "%s: there are more than %d constants", origin, MAX_CONSTANTS);
    else
        settings_add(settings, key, text, origin);
    free(text);
    free(key);
    return ok;
}

bool input_parse(const Catalogue *catalogue, const char *text, const char *name, Settings *settings,
                 Error *error) {
    Settings entries = {0};
    char *directory = path_directory(name);
    settings->file = string_copy(name);
    bool ok = ini_file_parse(text, name, &entries, error);
    for (int i = 0; ok && i < entries.count; i++)
        ok = add_given(catalogue, settings, entries.items[i], directory, error);
    free(directory);
    settings_free(&entries);
    return ok;
}

static bool parse_argument(const Catalogue *catalogue, Settings *settings, const char *argument,
                           Error *error) {
    char *copy = string_copy(argument), *value = copy, *key = strsep(&value, "=");
    bool ok =
        value
            ? add_given(catalogue, settings,
                        (Setting){string_trim(key), string_trim(value), "command line"}, ".", error)
            : refuse(error, "command line: expected section.key=value, not \"%s\"", argument);
    free(copy);
    return ok;
}

static const Option *option_of(const Catalogue *catalogue, const Setting *setting) {
    return catalogue->option[catalogue_find(catalogue, setting->key)];
}

/* Whether a setting of the command line takes the place of `key` in the file. */
static bool replaces(const Catalogue *catalogue, const Setting *given, const char *key) {
    const char *ousted = option_of(catalogue, given)->replaces;
    const Option *other = catalogue->option[catalogue_find(catalogue, key)];
    if (ousted && strcmp(ousted, ALL_FORMULAS) == 0 &&
        strncmp(key, given->key, key_section(key)) == 0 && other->kind == FORMULA &&
        !(other->flags & STAYS))
        return true;
    size_t length = strlen(key);
    for (const char *at = ousted ? strstr(ousted, key) : NULL; at; at = strstr(at + 1, key))
        if (at[length] == ' ' || at[length] == '\0')
            return true;
    return strcmp(given->key, key) == 0;
}

static bool may_resume_with(const Catalogue *catalogue, const Settings *stored,
                            const Setting *given, Error *error) {
    const Setting *old = settings_find(stored, given->key);
    if (option_of(catalogue, given)->flags & RESUMABLE ||
        (old && strcasecmp(old->value, given->value) == 0))
        return true;
    Text keys = {0};
    for (int i = 0; i < catalogue->count; i++)
        if (catalogue->option[i]->flags & RESUMABLE)
            text_append(&keys, "%s%s", keys.length ? ", " : "", catalogue->option[i]->key);
    error_set(error, STATUS_BAD_INPUT,
              "command line: a resumed run cannot change %s, only %s. For other physics or another "
              "grid, start a new run, with a snapshot as initial.file if you wish",
              given->key, keys.data);
    free(keys.data);
    return false;
}

static void apply(const Catalogue *catalogue, Settings *settings, const Settings *given) {
    for (int i = settings->count - 1; i >= 0; i--)
        for (int j = 0; j < given->count; j++)
            if (replaces(catalogue, &given->items[j], settings->items[i].key)) {
                settings_drop(settings, i);
                break;
            }
    for (int j = 0; j < given->count; j++)
        settings_add(settings, given->items[j].key, given->items[j].value, given->items[j].origin);
}

bool input_override(const Catalogue *catalogue, int count, const char *const arguments[],
                    bool resuming, Settings *settings, Error *error) {
    Settings given = {0};
    bool ok = true;
    for (int i = 0; ok && i < count; i++)
        ok = parse_argument(catalogue, &given, arguments[i], error);
    for (int i = given.count - 1; ok && resuming && i >= 0; i--) {
        ok = may_resume_with(catalogue, settings, &given.items[i], error);
        if (!(option_of(catalogue, &given.items[i])->flags & RESUMABLE))
            settings_drop(&given, i); /* it only repeats what is stored */
    }
    if (ok)
        apply(catalogue, settings, &given);
    settings_free(&given);
    return ok;
}

/* `previous` is the key before it, or "". */
static void append_setting(Text *text, const Setting *setting, const char *previous, bool is_path) {
    int section = (int)(strchr(setting->key, '.') - setting->key);
    if (strncmp(setting->key, previous, (size_t)section + 1) != 0)
        text_append(text, "%s[%.*s]\n", *previous ? "\n" : "", section, setting->key);
    char *value = is_path ? path_absolute(setting->value) : string_copy(setting->value);
    char *quoted = ini_file_quote(value);
    text_append(text, "%s = %s\n", setting->key + section + 1, quoted);
    free(quoted);
    free(value);
}

char *input_resolved(const Keys *keys, unsigned without) {
    Text text = {0};
    const char *previous = "";
    for (int i = 0; i < keys->catalogue.count; i++) {
        const Option *option = keys->catalogue.option[i];
        if (option->flags & without || !keys_apply(keys, option->key))
            continue;
        for (int n = 0; n < keys->settings.count; n++) {
            const Setting *setting = &keys->settings.items[n];
            if (option->kind == NAMED
                    ? strncmp(setting->key, option->key, key_section(option->key)) == 0
                    : strcmp(setting->key, option->key) == 0) {
                append_setting(&text, setting, previous, option->kind == PATH);
                previous = setting->key;
            }
        }
    }
    return text.data;
}
