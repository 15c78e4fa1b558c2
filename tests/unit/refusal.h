/* What the tests of the readers share: a check of refusals, and seeded damage to a text. */
#pragma once

#include "check.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"

static inline void check_refused(bool accepted, const Error *error, const char *input,
                                 const char *cause, const char *file, int line) {
    if (!accepted && error->status == STATUS_BAD_INPUT && strstr(error->message, cause))
        return;
    print_error("%.200s\ngave \"%s\", not \"%s\"\n", input, accepted ? "no error" : error->message,
                cause);
    _fail(file, line);
}

/* `input` was refused with a message that holds `cause`. */
#define assert_refused(accepted, error, input, cause)                                              \
    check_refused(accepted, error, input, cause, __FILE__, __LINE__)

static inline int random_below(uint64_t *seed, int count) {
    return (int)random_uniform(seed, 0, count);
}

#define RANDOM_OF(seed, array) ((array)[random_below(seed, COUNT_OF(array))])

/* `text` with a few stretches replaced by marks that mean something to a reader; to be freed. */
static inline char *damaged(const char *text, uint64_t *seed) {
    static const char *const MARKS[] = {"",  "",   "\n", "\t",   " ",     ",",        ";",
                                        "#", "\"", "'",  "(",    ")",     "[",        "]",
                                        "=", ":",  "?",  "-",    "^",     "/",        "_",
                                        "e", "0",  ".",  "\xE2", "1e999", u8"\u2212", u8"\u00A0"};
    char *result = string_copy(text);
    for (int edits = 1 + random_below(seed, 4); edits > 0; edits--) {
        int length = (int)strlen(result), from = random_below(seed, length + 1);
        int to = from + random_below(seed, 3);
        char *next = string_format("%.*s%s%s", from, result, RANDOM_OF(seed, MARKS),
                                   result + (to < length ? to : length));
        free(result);
        result = next;
    }
    return result;
}
