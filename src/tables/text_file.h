/* Text files as people save them. */
#pragma once

#include <stddef.h>

#include "base/text.h"

enum { MAX_INPUT_BYTES = 1 << 22, MAX_TABLE_BYTES = 1 << 28, MAX_LINE_BYTES = 1 << 16 };

/* The file as UTF-8 with "\n" line ends and no byte-order mark, whatever its encoding; to be freed.
 * Returns NULL, naming the path, if it is unreadable, not text, or longer than `max_bytes`. */
char *text_file_read(const char *path, size_t max_bytes, Error *error);

/* The two steps of text_file_read, for a file that may be binary. Free the bytes regardless. */
bool bytes_read(const char *path, size_t max_bytes, Text *bytes, Error *error);
char *text_of_bytes(const Text *bytes, const char *path, Error *error);

/* Walks through a text, line by line. */
typedef struct {
    const char *rest;
    int number;                    /* of the current line, from 1 */
    char line[MAX_LINE_BYTES + 1]; /* a copy, without its end, which the caller may change */
} Lines;

/* Refuses a text with a line longer than MAX_LINE_BYTES. */
bool lines_open(Lines *lines, const char *text, const char *name, Error *error);
bool lines_next(Lines *lines);
