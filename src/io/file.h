/* Paths, and writes that a kill or a full disk cannot leave half done. For one rank. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* Each returns a new string. A `name` that is absolute ignores the directory. */
char *path_join(const char *directory, const char *name);
char *path_directory(const char *path);
char *path_absolute(const char *path);

/* Sixteen random hexadecimal digits, as a new string. */
char *unique_word(void);

/* A name for a file while it is being written: PATH.bdnk-WORD.tmp. None is used twice, since
 * another node may remember what a name once stood for; and none is a user's. */
char *path_unfinished(const char *path);
bool path_is_unfinished(const char *path);

bool file_exists(const char *path);

/* The whole file, as it is, or NULL. */
char *file_contents(const char *path);

/* Gives an unfinished file its name, durably, or removes it. */
bool file_publish(const char *unfinished, const char *path, Error *error);

/* Replaces a file with the text, or leaves it as it was. */
bool file_replace(const char *path, const char *text, Error *error);

/* Adds all of the text to a file, or none. */
bool file_append(const char *path, const char *text, Error *error);

/* Puts a file, if it exists, safely on the disk. */
bool file_sync(const char *path, Error *error);

/* Checks that a file of this size can be made at `path`, by making a trial one beside it. */
bool file_probe(const char *path, double bytes, Error *error);
