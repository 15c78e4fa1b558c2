#include "config/config.h"

#include "models/registry.h"

static const Option options[] = {
    {KEY("model.equations", WORD, DEFAULT_MODEL, "the equations to solve"), .word = model_name},
    {0}};

static const KeySet model_keys = {.options = options};

Catalogue config_catalogue(const KeySet *const above[]) {
    const KeySet *const own[] = {&constant_keys, &model_keys, &grid_keys,
                                 &scheme_keys,   &time_keys,  NULL};
    Catalogue catalogue = {0};
    for (const KeySet *const *set = own; *set; set++)
        catalogue_add(&catalogue, *set);
    for (int n = 0; model_kind(n); n++)
        for (const KeySet *const *set = model_kind(n)->keys; *set; set++)
            catalogue_add(&catalogue, *set);
    for (const KeySet *const *set = above; *set; set++)
        catalogue_add(&catalogue, *set);
    return catalogue;
}

static void set_idle(Keys *keys, const ModelKind *kind, bool idle) {
    for (const KeySet *const *set = kind->keys; *set; set++)
        keys->idle[catalogue_add(&keys->catalogue, *set)] = idle;
}

static const ModelKind *choose_model(Keys *keys) {
    const ModelKind *kind = model_kind(keys_index(keys, "model.equations"));
    for (int n = 0; model_kind(n); n++)
        set_idle(keys, model_kind(n), true);
    set_idle(keys, kind, false);
    return kind;
}

static bool complete(Config *config, Error *error) {
    Keys *keys = &config->keys;
    if (!grid_from_keys(keys, &config->grid, error))
        return false;
    if (config->kind->one_axis && config->grid.axes > 1)
        return refuse_key(keys, "model.equations", error, "it takes one axis, not %d",
                          config->grid.axes);
    for (int s = 0; s < keys->catalogue.sets; s++) {
        const KeySet *set = keys->catalogue.set[s];
        if (!keys->idle[s] && set->complete && !set->complete(keys, &config->grid, error))
            return false;
    }
    return true;
}

bool config_create(Config *config, const Catalogue *catalogue, Settings *settings, Error *error) {
    Keys *keys = &config->keys;
    if (settings->count == 0)
        return refuse(error, "%s is empty: it has no keys", settings->file);
    if (!keys_create(keys, catalogue, settings, error))
        return false;
    config->kind = choose_model(keys);
    config->inputs = model_inputs(config->kind, keys);
    if (!complete(config, error))
        return false;
    config->levels = (int)keys_number(keys, "ladder.levels");
    config->start = keys_number(keys, "time.start");
    config->end = keys_number(keys, "time.end");
    config->max_dt = keys_number(keys, "time.max_dt");
    config->every = keys_number(keys, "output.every");
    config->series_every = keys_number(keys, "output.series_every");
    return true;
}

bool config_default_rows(Config *config, double series_every, Error *error) {
    bool ok = keys_default(&config->keys, "output.series_every", decimal(series_every).text, error);
    config->series_every = keys_number(&config->keys, "output.series_every");
    return ok;
}

void config_free(Config *config) {
    keys_free(&config->keys);
}

bool same_time(const Config *config, double a, double b) {
    return isfinite(a - b) &&
           fabs(a - b) <= 1e-12 * fmax(fabs(config->start), fmax(fabs(a), fabs(b)));
}
