#include "keys/option.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

size_t key_section(const char *key) {
    return strcspn(key, ".") + 1;
}

static bool share_section(const char *key, const char *other) {
    return strncasecmp(key, other, key_section(key)) == 0;
}

static void insert(Catalogue *catalogue, const Option *option, int set) {
    if (catalogue->count == MAX_OPTIONS)
        abort();
    int at = catalogue->count;
    for (int i = 0; i < catalogue->count; i++)
        at = share_section(option->key, catalogue->option[i]->key) ? i + 1 : at;
    for (int i = catalogue->count++; i > at; i--) {
        catalogue->option[i] = catalogue->option[i - 1];
        catalogue->set_of[i] = catalogue->set_of[i - 1];
    }
    catalogue->option[at] = option;
    catalogue->set_of[at] = set;
}

int catalogue_add(Catalogue *catalogue, const KeySet *set) {
    for (int s = 0; s < catalogue->sets; s++)
        if (catalogue->set[s] == set)
            return s;
    if (catalogue->sets == MAX_KEY_SETS)
        abort();
    for (const Option *option = set->options; option->key; option++)
        insert(catalogue, option, catalogue->sets);
    catalogue->set[catalogue->sets] = set;
    return catalogue->sets++;
}

int catalogue_find(const Catalogue *catalogue, const char *key) {
    for (int i = 0; i < catalogue->count; i++) {
        const Option *option = catalogue->option[i];
        if (option->kind == NAMED ? share_section(option->key, key)
                                  : strcasecmp(key, option->key) == 0)
            return i;
    }
    return -1;
}

const char *option_word(const Option *option, int n) {
    return option->word ? option->word(n) : option->words ? option->words[n] : NULL;
}

static void describe_numbers(const Option *option, Text *text) {
    const char *noun = option->kind == INTEGER    ? "a whole number"
                       : option->kind == DURATION ? "h:mm:ss, or seconds"
                                                  : "a number";
    text_append(text, "%s", noun);
    if (option->low < option->high)
        text_append(text, " %s %g", option->flags & ABOVE_LOW ? ">" : ">=", option->low);
    if (option->low < option->high && isfinite(option->high))
        text_append(text, " and <= %g", option->high);
    if (option->flags & OR_NONE)
        text_append(text, ", or none");
}

void option_describe_range(const Option *option, Text *text) {
    for (int n = 0; option_word(option, n); n++)
        text_append(text, "%s%s", n ? ", " : "", option_word(option, n));
    for (int n = 0; option->variables && option->variables[n]; n++) {
        const char *between = strchr(option->variables, ',') ? "" : ", ";
        text_append(text, "%s%c", n ? between : "a formula in ", option->variables[n]);
    }
    if (option->kind == NUMBER || option->kind == INTEGER || option->kind == DURATION)
        describe_numbers(option, text);
    else if (option->kind == NAMED && !option->variables)
        text_append(text, "a number or a formula");
    else if (option->kind == NUMBERS)
        text_append(text, "numbers");
    else if (option->kind == STRING || option->kind == PATH)
        text_append(text, option->kind == PATH ? "a path" : "text");
}

void catalogue_print(const Catalogue *catalogue, FILE *stream) {
    for (int i = 0; i < catalogue->count; i++) {
        const Option *option = catalogue->option[i];
        Text range = {0};
        option_describe_range(option, &range);
        fprintf(stream, "%s%s%s\n    %s\n    takes: %s\n", option->key,
                option->fallback ? " = " : "", option->fallback ? option->fallback : "",
                option->help, range.data);
        free(range.data);
    }
}
