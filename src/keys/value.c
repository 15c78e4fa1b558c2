#include "keys/value.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_WORDS = 16 };

static bool out_of_range(const Option *option, const char *suggestion, Error *error) {
    Text range = {0};
    option_describe_range(option, &range);
    error_set(error, STATUS_BAD_INPUT, "expected %s%s%s%s%s",
              option_word(option, 0) ? "one of " : "", range.data,
              suggestion ? "; did you mean " : "", suggestion ? suggestion : "",
              suggestion ? "?" : "");
    free(range.data);
    return false;
}

/* A switch may be spelled in any of the usual ways. */
static const char *usual_spelling(const char *word) {
    static const char *const spellings[][2] = {{"true", "on"},   {"yes", "on"}, {"1", "on"},
                                               {"false", "off"}, {"no", "off"}, {"0", "off"}};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (strcasecmp(word, spellings[i][0]) == 0)
            return spellings[i][1];
    return word;
}

static bool parse_word(const Option *option, const char *word, int *index, Error *error) {
    const char *words[MOST_WORDS];
    int count = 0;
    for (; count < MOST_WORDS && option_word(option, count); count++) {
        words[count] = option_word(option, count);
        if (strcasecmp(usual_spelling(word), words[count]) == 0) {
            *index = count;
            return true;
        }
    }
    int closest = closest_word(word, words, count);
    return out_of_range(option, closest >= 0 ? words[closest] : NULL, error);
}

static bool parse_words(const Option *option, const char *text, List *list, Error *error) {
    char *copy = string_copy(text), *rest = copy;
    bool ok = true;
    for (list->count = 0; ok && rest; list->count++) {
        int index = 0;
        ok = list->count < 2 ? parse_word(option, string_trim(strsep(&rest, ",")), &index, error)
                             : refuse(error, "expected one word, or two: lower, upper");
        list->value[list->count] = index;
    }
    free(copy);
    return ok;
}

/* [days-]h:mm:ss. Two parts alone would be minutes and seconds to Slurm, but not to everyone. */
static bool parse_clock(const char *text, double *seconds, Error *error) {
    static const double units[] = {86400, 3600, 60, 1};
    *seconds = 0;
    for (int part = strchr(text, '-') ? 0 : 1; part < 4; part++) {
        char *end;
        double count = (double)strtol(text, &end, 10);
        if (!isdigit((unsigned char)*text) || *end != "-::"[part])
            return refuse(error, "expected seconds, h:mm:ss or days-h:mm:ss");
        *seconds += count * units[part];
        text = end + 1;
    }
    return true;
}

static bool parse_number(const Option *option, const char *text, const Constants *constants,
                         double *value, Error *error) {
    if (option->flags & OR_NONE && strcasecmp(text, "none") == 0) {
        *value = INFINITY;
        return true;
    }
    bool clock = option->kind == DURATION && strchr(text, ':') && !strchr(text, '?');
    if (!(clock ? parse_clock(text, value, error) : formula_number(text, constants, value, error)))
        return false;
    bool too_low = option->flags & ABOVE_LOW ? *value <= option->low : *value < option->low;
    if ((option->low < option->high && (too_low || *value > option->high)) ||
        (option->kind == INTEGER && *value != round(*value)))
        return out_of_range(option, NULL, error);
    return true;
}

bool value_parse(const Option *option, const char *text, const Constants *constants, Value *value,
                 Error *error) {
    if (!*text)
        return out_of_range(option, NULL, error);
    switch (option->kind) {
    case NUMBERS:
        return formula_list(text, constants, 3, value->list.value, &value->list.count, error);
    case WORD:
        return parse_word(option, text, &value->word, error);
    case WORDS:
        return parse_words(option, text, &value->list, error);
    case FORMULA:
        value->formula = formula_compile(text, option->variables, constants, error);
        return value->formula != NULL;
    case STRING:
    case PATH:
    case NAMED:
        return true;
    default:
        return parse_number(option, text, constants, &value->number, error);
    }
}
