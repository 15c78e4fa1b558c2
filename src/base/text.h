/* Strings that grow, and small string helpers. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* Start from {0}. After the first append `data` is a string, which the owner frees. */
typedef struct {
    char *data;
    size_t length, capacity;
} Text;

void text_append(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);

/* A new string, to be freed. */
char *string_format(const char *format, ...) PRINTF_LIKE(1, 2);
char *string_copy(const char *string);

/* Removes white space from both ends, in place, and returns the new start. */
char *string_trim(char *string);

/* Ignores letter case. */
bool string_contains(const char *string, const char *part);

/* The index of the candidate that `word` most likely misspells, or -1 if none is close. */
int closest_word(const char *word, const char *const candidates[], int count);

/* The shortest decimal form that reads back as the same double. */
typedef struct {
    char text[32];
} Decimal;

Decimal decimal(double value);
