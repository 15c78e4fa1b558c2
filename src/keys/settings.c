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
    for (int i = 0; i < settings->count; i++)
        if (strcmp(settings->items[i].key, key) == 0)
            return &settings->items[i];
    return NULL;
}

void settings_add(Settings *settings, const char *key, const char *value, const char *origin) {
    settings->items = reallocate(settings->items, (size_t)settings->count + 1, sizeof(Setting));
    settings->items[settings->count++] =
        (Setting){string_copy(key), string_copy(value), origin ? string_copy(origin) : NULL};
}

void settings_drop(Settings *settings, int index) {
    Setting *setting = &settings->items[index];
    free(setting->key);
    free(setting->value);
    free(setting->origin);
    memmove(setting, setting + 1, (size_t)(--settings->count - index) * sizeof *setting);
}

void settings_free(Settings *settings) {
    while (settings->count > 0)
        settings_drop(settings, settings->count - 1);
    free(settings->items);
    free(settings->file);
    *settings = (Settings){0};
}
