#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "base/simd.h"

static PRINTF_LIKE(2, 0) void append(Text *text, const char *format, va_list arguments) {
    va_list copy;
    va_copy(copy, arguments);
    size_t added = (size_t)vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    if (text->length + added >= text->capacity) {
        text->capacity = 2 * text->length + added + 1;
        text->data = reallocate(text->data, text->capacity, 1);
    }
    vsnprintf(text->data + text->length, added + 1, format, arguments);
    text->length += added;
}

void text_append(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(text, format, arguments);
    va_end(arguments);
}

char *string_format(const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    append(&text, format, arguments);
    va_end(arguments);
    return text.data;
}

char *string_copy(const char *string) {
    return string_format("%s", string);
}

char *string_trim(char *string) {
    while (isspace((unsigned char)*string))
        string++;
    size_t length = strlen(string);
    while (length > 0 && isspace((unsigned char)string[length - 1]))
        string[--length] = '\0';
    return string;
}

bool string_contains(const char *string, const char *part) {
    for (; *string; string++)
        if (strncasecmp(string, part, strlen(part)) == 0)
            return true;
    return false;
}

enum { LONGEST_WORD = 63 };

/* Insertions, deletions, replacements and swaps that turn a into b, ignoring letter case. */
static int edit_distance(const char *a, int m, const char *b, int n) {
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            int differs = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            d[i][j] = fewer(fewer(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + differs);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = fewer(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

int closest_word(const char *word, const char *const candidates[], int count) {
    int length = (int)strnlen(word, LONGEST_WORD);
    int best = -1, shortest = 2 + length / 4;
    for (int i = 0; i < count; i++) {
        int distance =
            edit_distance(word, length, candidates[i], (int)strnlen(candidates[i], LONGEST_WORD));
        if (distance < shortest) {
            shortest = distance;
            best = i;
        }
    }
    return best;
}

Decimal decimal(double value) {
    if (isnan(value))
        return (Decimal){"nan"};
    Decimal result;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(result.text, sizeof result.text, "%.*g", digits, value);
        if (strtod(result.text, NULL) == value)
            break;
    }
    return result;
}
