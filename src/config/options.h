/* The table of input keys. It drives parsing, validation, `bdnk keys` and the stored input. */
#pragma once

#include <stdio.h>

#include "config/config.h"

typedef enum {
    NUMBER,   /* a formula without variables */
    INTEGER,  /* likewise, and whole */
    DURATION, /* seconds, or [days-]h:mm:ss */
    NUMBERS,  /* a List */
    WORD,
    WORDS,  /* a List */
    METRIC, /* a word from spacetime.h */
    FORMULA,
    STRING,
    PATH
} OptionKind;

enum {
    ABOVE_LOW = 1, /* the range excludes its lower end */
    OR_NONE = 2,   /* `none` is a value */
    RESUMABLE = 4, /* `bdnk resume` may change it */
    OF_JOB = 8,    /* it has no bearing on the solution, so snapshots omit it */
    ONE_JOB = 16   /* checkpoints omit it too */
};

typedef struct {
    const char *key;
    size_t offset;        /* of its member of Config */
    const char *fallback; /* the default; in parentheses, only a description of it */
    const char *help;
    double low, high; /* the range, unless both are 0 */
    OptionKind kind;
    unsigned flags;
    const char *const *words;        /* ends with NULL */
    const char *variables;           /* of a formula */
    bool (*applies)(const Config *); /* NULL if always */
} Option;

extern const Option options[];
extern const int option_count;

/* The option with this key, in any letter case, or NULL. */
const Option *option_find(const char *key);

/* Its nth word, or NULL. */
const char *option_word(const Option *option, int n);

/* Appends the values that it takes, such as "1 to 2" or "rk2, rk3, rk4". */
void option_describe_range(const Option *option, Text *text);

/* Sets its member of the config from a setting's text, which must outlive the config. */
bool option_parse(const Option *option, const char *text, Config *config, Error *error);

void options_print(FILE *stream);
