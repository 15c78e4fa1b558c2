/* A run's input, as values that are asked for by their keys. To ask for a key that the catalogue
 * lacks is a fault of the program. */
#pragma once

#include "keys/settings.h"
#include "keys/value.h"

struct Keys {
    Catalogue catalogue;
    bool idle[MAX_KEY_SETS]; /* the sets that belong to other models than the run's */
    Settings settings;       /* with the defaults added */
    Constants constants;
    Value value[MAX_OPTIONS];
};

extern const KeySet constant_keys;

/* Takes over the settings, and parses them. Free the keys whatever the result. */
bool keys_create(Keys *keys, const Catalogue *catalogue, Settings *settings, Error *error);
void keys_free(Keys *keys);

/* A key without a value gives NaN, 0, an empty list or NULL. `none` is infinity. */
double keys_number(const Keys *keys, const char *key);
int keys_index(const Keys *keys, const char *key); /* of its word */
const List *keys_list(const Keys *keys, const char *key);
const Formula *keys_formula(const Keys *keys, const char *key);
const char *keys_text(const Keys *keys, const char *key);

/* The key's word, as `bdnk keys` spells it; and whether it is that one. */
const char *keys_word(const Keys *keys, const char *key);
bool keys_is(const Keys *keys, const char *key, const char *word);

/* Whether the key has a value, if only by default; and whether it bears on this run. */
bool keys_has(const Keys *keys, const char *key);
bool keys_apply(const Keys *keys, const char *key);

/* How many axes the grid's keys resolve. */
int keys_axes(const Keys *keys);

/* Appends a line for each key that the user gave and that has no effect. */
void keys_warn_unused(const Keys *keys, Text *warnings);

/* For KeySet.complete: give a key a value unless it has one; refuse both of two keys; refuse the
 * lack of a key that the value of another has made apply. */
bool keys_default(Keys *keys, const char *key, const char *value, Error *error);
bool keys_exclude(const Keys *keys, const char *one, const char *other, Error *error);
bool keys_require(const Keys *keys, const char *key, const char *by, Error *error);

/* Puts "file:line: key = value: " in front of the error's message. Returns false. */
bool keys_blame(const Keys *keys, const char *key, Error *error);

#define refuse_key(keys, key, error, ...)                                                          \
    (error_set(error, STATUS_BAD_INPUT, __VA_ARGS__), keys_blame(keys, key, error), failure())
#define refuse_missing(keys, error, what) refuse(error, "%s: %s", (keys)->settings.file, what)
