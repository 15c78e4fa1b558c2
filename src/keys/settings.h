/* A run's input, as text: a list of keys with their values. */
#pragma once

#include "base/error.h"
#include "base/name_index.h"

typedef struct {
    char *key;    /* "section.name", spelled as in the catalogue */
    char *value;  /* a path has been joined to its directory */
    char *origin; /* "file:line" or "command line"; NULL for a default */
} Setting;

/* Start from {0}. */
typedef struct {
    char *file;
    int count;
    Setting *items;
    NameIndex index; /* of the keys */
} Settings;

const Setting *settings_find(const Settings *settings, const char *key);
void settings_add(Settings *settings, const char *key, const char *value, const char *origin);
void settings_drop(Settings *settings, int index);
void settings_free(Settings *settings);

/* Puts "file:line: key = value: " in front of the error's message. Returns false. */
bool settings_blame(const Settings *settings, const char *key, Error *error);

/* What follows a section, such as "constants.", in the setting's key; NULL in other sections. */
const char *setting_name_in(const Setting *setting, const char *section);
