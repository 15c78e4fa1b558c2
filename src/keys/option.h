/* Input keys, as the parts of the program declare them. The catalogue of all of them drives
 * parsing, validation, `bdnk keys` and the stored input. */
#pragma once

#include <math.h>
#include <stdio.h>

#include "mesh/grid.h"

typedef struct Keys Keys;

typedef enum {
    NUMBER,   /* a formula without variables */
    INTEGER,  /* likewise, and whole */
    DURATION, /* seconds, or [days-]h:mm:ss */
    NUMBERS,  /* a List */
    WORD,
    WORDS, /* a List */
    FORMULA,
    STRING,
    PATH,
    NAMED /* "section.NAME": the user chooses the names, and the section's owner reads the text */
} OptionKind;

enum {
    ABOVE_LOW = 1, /* the range excludes its lower end */
    OR_NONE = 2,   /* `none` is a value */
    RESUMABLE = 4, /* `bdnk resume` may change it */
    OF_JOB = 8,    /* it has no bearing on the solution, so snapshots omit it */
    ONE_JOB = 16,  /* checkpoints omit it too */
    STAYS = 32     /* ALL_FORMULAS does not oust it */
};

typedef struct {
    const char *key;
    OptionKind kind;
    unsigned flags;
    const char *fallback; /* the default; in parentheses, only a description of it */
    const char *help;
    double low, high;              /* the range, unless both are 0 */
    const char *const *words;      /* ends with NULL */
    const char *(*word)(int n);    /* in place of `words`, for those of a registry */
    const char *variables;         /* of a formula */
    const char *replaces;          /* the keys of the file that it ousts, from the command line */
    bool (*applies)(const Keys *); /* NULL if always */
} Option;

#define KEY(name, type, default_value, meaning)                                                    \
    .key = (name), .kind = (type), .fallback = (default_value), .help = (meaning)
#define ONE_OF(...) .words = ((const char *const[]){__VA_ARGS__, NULL})
#define POSITIVE(more) .low = 0, .high = INFINITY, .flags = ABOVE_LOW | (more)
#define ALL_FORMULAS "*" /* for `replaces`: every formula of the option's section */
#define NOT_NEGATIVE .low = 0, .high = INFINITY

/* The keys of one subject. */
typedef struct {
    const Option *options; /* ends with {0} */

    /* May be NULL. Checks them against each other, and adds the defaults that depend on others. */
    bool (*complete)(Keys *keys, const Grid *grid, Error *error);
} KeySet;

enum { MAX_OPTIONS = 256, MAX_KEY_SETS = 64 };

/* Start from {0}. The options of a section stand together. */
typedef struct {
    int count, sets;
    const Option *option[MAX_OPTIONS];
    int set_of[MAX_OPTIONS];
    const KeySet *set[MAX_KEY_SETS];
} Catalogue;

/* Adds a set, unless it is there, and returns its index. */
int catalogue_add(Catalogue *catalogue, const KeySet *set);

/* The index of the option that a key belongs to, in any letter case, or -1. */
int catalogue_find(const Catalogue *catalogue, const char *key);
void catalogue_print(const Catalogue *catalogue, FILE *stream);

/* The length of a key's "section.". */
size_t key_section(const char *key);

/* An option's nth word, or NULL. */
const char *option_word(const Option *option, int n);

/* Appends the values that it takes, such as "1 to 2" or "rk2, rk3, rk4". */
void option_describe_range(const Option *option, Text *text);
