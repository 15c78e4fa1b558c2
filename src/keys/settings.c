#include "keys/settings.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"

const char *setting_name_in(const Setting *setting, const char *section) {
    size_t length = strlen(section);
    return strncmp(setting->key, section, length) == 0 ? setting->key + length : NULL;
}

const Setting *settings_find(const Settings *settings, const char *key) {
    int place = name_index_find(&settings->index, key, strlen(key));
    return place < 0 ? NULL : &settings->items[place];
}

void settings_add(Settings *settings, const char *key, const char *value, const char *origin) {
    const int place = settings->count++;
    settings->items = reallocate(settings->items, (size_t)settings->count, sizeof(Setting));
    settings->items[place] =
        (Setting){string_copy(key), string_copy(value), origin ? string_copy(origin) : NULL};
    name_index_add(&settings->index, settings->items[place].key, place);
}

static void setting_free(Setting *setting) {
    free(setting->key);
    free(setting->value);
    free(setting->origin);
}

void settings_drop(Settings *settings, int index) {
    Setting *setting = &settings->items[index];
    setting_free(setting);
    memmove(setting, setting + 1, (size_t)(--settings->count - index) * sizeof *setting);
    name_index_free(&settings->index);
    for (int i = 0; i < settings->count; i++)
        name_index_add(&settings->index, settings->items[i].key, i);
}

void settings_free(Settings *settings) {
    for (int i = 0; i < settings->count; i++)
        setting_free(&settings->items[i]);
    name_index_free(&settings->index);
    free(settings->items);
    free(settings->file);
    *settings = (Settings){0};
}

bool settings_blame(const Settings *settings, const char *key, Error *error) {
    enum { LONGEST_QUOTE = 200 };
    const Setting *setting = settings_find(settings, key);
    if (!setting)
        return locate(error, "%s: ", key);
    return locate(error, "%s: %s = %.*s%s: ", setting->origin ? setting->origin : "by default", key,
                  LONGEST_QUOTE, setting->value,
                  strlen(setting->value) > LONGEST_QUOTE ? "..." : "");
}
