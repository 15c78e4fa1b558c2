/* From the text of one setting to its value. */
#pragma once

#include "formula/formula.h"
#include "keys/option.h"

/* Up to three numbers or words, separated by commas. */
typedef struct {
    int count;
    double value[3];
} List;

/* The member for the option's kind is set. `none` is infinity; a word is its index. */
typedef struct {
    double number;
    int word;
    List list;
    Formula *formula;
} Value;

bool value_parse(const Option *option, const char *text, const Constants *constants, Value *value,
                 Error *error);
