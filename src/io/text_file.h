/* Text files as people save them. */
#pragma once

#include <stddef.h>

#include "base/error.h"

enum { MAX_INPUT_BYTES = 1 << 22, MAX_TABLE_BYTES = 1 << 28, MAX_LINE_BYTES = 1 << 16 };

/* The file as UTF-8 with "\n" line ends and no byte-order mark, whatever its encoding; to be freed.
 * Returns NULL, naming the path, if it is unreadable, not text, or longer than `max_bytes`. */
char *text_file_read(const char *path, size_t max_bytes, Error *error);
