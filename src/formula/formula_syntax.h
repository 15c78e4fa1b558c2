/* Reads the user's text, before muparser sees it. */
#pragma once

#include "formula/formula_names.h"

enum { MAX_FORMULA_LENGTH = 10000, MAX_FORMULA_DEPTH = 100 /* of parentheses */ };

/* A formula in muparser's spelling, and the names in it. */
typedef struct {
    char *text;
    int count;
    char (*names)[MAX_NAME_LENGTH + 1];
} Translation;

/* Refuses what muparser would misread in silence: decimal commas, assignments and chains of
 * comparisons. Free `translation` whatever the result. */
bool formula_translate(const char *text, Variables variables, const Constants *constants,
                       Translation *translation, Error *error);
void translation_free(Translation *translation);
