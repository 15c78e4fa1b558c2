/* Characters that word processors and web pages put in the place of plain ones. */
#pragma once

#include <stddef.h>

/* The length in bytes of the white space, no-break spaces included, that `text` starts with. */
size_t blank_length(const char *text);

/* Removes such white space from both ends, in place, and returns the new start. */
char *blank_trim(char *text);

/* Replaces typographic spaces, dashes, quotes, signs and full-width forms by their ASCII forms, in
 * place. */
void make_plain(char *text);
