/* A run's input, as text: the keys of a file, with those of the command line on top. */
#pragma once

#include "base/error.h"

#define CONSTANTS_PREFIX "constants."

typedef struct {
    char *key;    /* "section.name", spelled as in options.c */
    char *value;  /* a path has been joined to its directory */
    char *origin; /* "file:line" or "command line"; NULL for a default */
} Setting;

typedef struct {
    char *file;
    int count;
    Setting *items;
} Settings;

/* Refuses unknown and repeated keys. `name` is the file's path. Start from {0}. */
bool settings_parse(Settings *settings, const char *text, const char *name, Error *error);

/* Applies "section.key=value" arguments, each of which also replaces its alternatives. When
 * resuming, it refuses a change to any key that is not resumable. */
bool settings_override(Settings *settings, int count, const char *const arguments[], bool resuming,
                       Error *error);

const Setting *settings_find(const Settings *settings, const char *key);

/* Adds the key, unless it is there. */
void settings_default(Settings *settings, const char *key, const char *value);

void settings_free(Settings *settings);

/* The name of the constant that a setting defines, or NULL. */
const char *setting_constant(const Setting *setting);
