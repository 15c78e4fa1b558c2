/* From an input file and a command line to settings, and from the keys back to a file. */
#pragma once

#include "keys/keys.h"

/* Refuses unknown and repeated keys. `name` is the file's path. Start from {0}. */
bool input_parse(const Catalogue *catalogue, const char *text, const char *name, Settings *settings,
                 Error *error);

/* Applies "section.key=value" arguments, each of which also replaces its alternatives. When
 * resuming, it refuses a change to any key that is not resumable. */
bool input_override(const Catalogue *catalogue, int count, const char *const arguments[],
                    bool resuming, Settings *settings, Error *error);

/* The input with every default written out, as INI text to be freed. It leaves out the keys that
 * have any of the flags `without`. */
char *input_resolved(const Keys *keys, unsigned without);
