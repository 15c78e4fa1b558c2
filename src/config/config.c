#include "config/config.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "config/config_rules.h"
#include "config/ini_file.h"
#include "config/options.h"
#include "io/file.h"

bool config_blame(const Config *config, const char *key, Error *error) {
    enum { LONGEST_QUOTE = 200 };
    const Setting *setting = settings_find(&config->settings, key);
    if (!setting)
        return locate(error, "%s: ", key);
    return locate(error, "%s: %s = %.*s%s: ", setting->origin ? setting->origin : "by default", key,
                  LONGEST_QUOTE, setting->value,
                  strlen(setting->value) > LONGEST_QUOTE ? "..." : "");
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
static bool define_constant(Config *config, int index, Progress *progress, Error *error) {
    const Settings *settings = &config->settings;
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
            return config_blame(config, setting->key, error);
        }
        if (!define_constant(config, i, progress, error))
            return false;
    }
    progress[index] = DEFINED;
    double value;
    return (formula_number(setting->value, &config->constants, &value, error) &&
            constants_define(&config->constants, setting_constant(setting), value, error)) ||
           config_blame(config, setting->key, error);
}

static bool define_constants(Config *config, Error *error) {
    Progress *progress = allocate((size_t)config->settings.count, sizeof *progress);
    bool ok = true;
    for (int i = 0; ok && i < config->settings.count; i++)
        if (setting_constant(&config->settings.items[i]))
            ok = define_constant(config, i, progress, error);
    free(progress);
    return ok;
}

static bool parse_options(Config *config, Error *error) {
    for (int i = 0; i < option_count; i++) {
        const Option *option = &options[i];
        if (option->fallback && option->fallback[0] != '(')
            settings_default(&config->settings, option->key, option->fallback);
        const Setting *setting = settings_find(&config->settings, option->key);
        if (setting && !option_parse(option, setting->value, config, error))
            return config_blame(config, option->key, error);
        if (!setting && option->kind == NUMBER)
            *(double *)((char *)config + option->offset) = NAN;
    }
    return true;
}

static bool applies(const Config *config, const Option *option) {
    return !option->applies || option->applies(config);
}

static bool is_used(const Config *config, const Setting *setting) {
    const char *constant = setting_constant(setting);
    if (!constant)
        return applies(config, option_find(setting->key));
    for (int i = 0; i < config->settings.count; i++)
        if (mentions(config->settings.items[i].value, constant))
            return true;
    return false;
}

bool config_create(Config *config, Settings *settings, Text *warnings, Error *error) {
    *config = (Config){.settings = *settings};
    *settings = (Settings){0};
    if (config->settings.count == 0)
        return refuse(error, "%s is empty: it has no keys", config->settings.file);
    if (!define_constants(config, error) || !parse_options(config, error) ||
        !config_complete(config, error))
        return false;
    for (int i = 0; i < config->settings.count; i++) {
        const Setting *setting = &config->settings.items[i];
        if (setting->origin && !is_used(config, setting))
            text_append(warnings, "warning: %s: %s is not used by this run, and has no effect\n",
                        setting->origin, setting->key);
    }
    return true;
}

void config_free(Config *config) {
    for (int i = 0; i < option_count; i++)
        if (options[i].kind == FORMULA)
            formula_free(*(Formula **)((char *)config + options[i].offset));
    constants_free(&config->constants);
    settings_free(&config->settings);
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

char *config_resolved(const Config *config, unsigned without) {
    const Settings *settings = &config->settings;
    Text text = {0};
    const char *previous = "";
    for (int i = 0; i < settings->count; i++)
        if (setting_constant(&settings->items[i])) {
            append_setting(&text, &settings->items[i], previous, false);
            previous = settings->items[i].key;
        }
    for (int i = 0; i < option_count; i++) {
        const Setting *setting = settings_find(settings, options[i].key);
        if (setting && applies(config, &options[i]) && !(options[i].flags & without)) {
            append_setting(&text, setting, previous, options[i].kind == PATH);
            previous = setting->key;
        }
    }
    return text.data;
}
