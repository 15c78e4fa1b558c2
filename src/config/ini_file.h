/* INI text, split into its entries. */
#pragma once

#include "keys/settings.h"

/* Adds each entry as "section.key", in the file's own letter case and order, repeated keys
 * included. Values lose their quotes and comments. Origins, and errors, start with "name:line". */
bool ini_file_parse(const char *text, const char *name, Settings *entries, Error *error);

/* `value` as it must stand after "key = " for ini_file_parse to give it back; to be freed.
 * A line break, which no value can hold, becomes a space. */
char *ini_file_quote(const char *value);
