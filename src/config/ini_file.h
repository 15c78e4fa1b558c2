/* INI text, split into its entries. */
#pragma once

#include "base/error.h"

typedef struct {
    char *section, *key; /* trimmed, in the file's own letter case */
    char *value;         /* trimmed, without its quotes and comment */
    int line;
} IniEntry;

typedef struct {
    int count;
    IniEntry *entries; /* in the file's order, repeated keys included */
} IniFile;

/* Errors start with "name:line: ". Free `ini` whatever the result. */
bool ini_file_parse(const char *text, const char *name, IniFile *ini, Error *error);
void ini_file_free(IniFile *ini);

/* `value` as it must stand after "key = " for ini_file_parse to give it back; to be freed.
 * A line break, which no value can hold, becomes a space. */
char *ini_file_quote(const char *value);
