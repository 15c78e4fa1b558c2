#include "keys/keys.h"

#include <stdlib.h>
#include <string.h>

#include "keys/constants.h"

static int index_of(const Keys *keys, const char *key) {
    int index = catalogue_find(&keys->catalogue, key);
    if (index < 0) {
        fprintf(stderr, "bdnk: no key %s has been declared\n", key);
        abort();
    }
    return index;
}

static bool parse(Keys *keys, int index, const char *text, Error *error) {
    return value_parse(keys->catalogue.option[index], text, &keys->constants, &keys->value[index],
                       error);
}

bool keys_create(Keys *keys, const Catalogue *catalogue, Settings *settings, Error *error) {
    *keys = (Keys){.catalogue = *catalogue, .settings = *settings};
    *settings = (Settings){0};
    if (!constants_from_settings(keys, error))
        return false;
    for (int i = 0; i < catalogue->count; i++) {
        const Option *option = catalogue->option[i];
        if (option->fallback && option->fallback[0] != '(' && !keys_has(keys, option->key))
            settings_add(&keys->settings, option->key, option->fallback, NULL);
        const char *text = keys_text(keys, option->key);
        keys->value[i].number = NAN;
        if (text && !parse(keys, i, text, error))
            return keys_blame(keys, option->key, error);
    }
    return true;
}

void keys_free(Keys *keys) {
    for (int i = 0; i < keys->catalogue.count; i++)
        formula_free(keys->value[i].formula);
    constants_free(&keys->constants);
    settings_free(&keys->settings);
}

double keys_number(const Keys *keys, const char *key) {
    return keys->value[index_of(keys, key)].number;
}

int keys_index(const Keys *keys, const char *key) {
    return keys->value[index_of(keys, key)].word;
}

const List *keys_list(const Keys *keys, const char *key) {
    return &keys->value[index_of(keys, key)].list;
}

const Formula *keys_formula(const Keys *keys, const char *key) {
    return keys->value[index_of(keys, key)].formula;
}

const char *keys_text(const Keys *keys, const char *key) {
    const Setting *setting = settings_find(&keys->settings, key);
    return setting ? setting->value : NULL;
}

const char *keys_word(const Keys *keys, const char *key) {
    int index = index_of(keys, key);
    return option_word(keys->catalogue.option[index], keys->value[index].word);
}

bool keys_is(const Keys *keys, const char *key, const char *word) {
    return strcmp(keys_word(keys, key), word) == 0;
}

bool keys_has(const Keys *keys, const char *key) {
    return keys_text(keys, key) != NULL;
}

bool keys_apply(const Keys *keys, const char *key) {
    int index = index_of(keys, key);
    const Option *option = keys->catalogue.option[index];
    return !keys->idle[keys->catalogue.set_of[index]] &&
           (!option->applies || option->applies(keys));
}

int keys_axes(const Keys *keys) {
    return keys_has(keys, "grid.x") + keys_has(keys, "grid.y") + keys_has(keys, "grid.z");
}

void keys_warn_unused(const Keys *keys, Text *warnings) {
    bool *unused = constants_unused(&keys->settings);
    for (int i = 0; i < keys->settings.count; i++) {
        const Setting *setting = &keys->settings.items[i];
        if (setting->origin && (!keys_apply(keys, setting->key) || unused[i]))
            text_append(warnings, "warning: %s: %s is not used by this run, and has no effect\n",
                        setting->origin, setting->key);
    }
    free(unused);
}

bool keys_default(Keys *keys, const char *key, const char *value, Error *error) {
    if (keys_has(keys, key))
        return true;
    settings_add(&keys->settings, key, value, NULL);
    return parse(keys, index_of(keys, key), value, error) ||
           locate(error, "the default %s = %s: ", key, value);
}

bool keys_exclude(const Keys *keys, const char *one, const char *other, Error *error) {
    return !(keys_has(keys, one) && keys_has(keys, other)) ||
           refuse_key(keys, other, error, "%s is given too; keep only one of them", one);
}

bool keys_require(const Keys *keys, const char *key, const char *by, Error *error) {
    return keys_has(keys, key) || !keys_apply(keys, key) ||
           refuse_key(keys, by, error, "it needs %s", key);
}

bool keys_blame(const Keys *keys, const char *key, Error *error) {
    return settings_blame(&keys->settings, key, error);
}
