#include "config/ini_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"
#include "base/typography.h"
#include "tables/text_file.h"

enum { MAX_SECTION_BYTES = 48, MAX_KEY_BYTES = 128 };

typedef struct {
    const char *open, *close;
} Quotes;

static const Quotes QUOTES[] = {
    {"\"", "\""}, {"'", "'"}, {u8"\u201C", u8"\u201D"}, {u8"\u2018", u8"\u2019"}};

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static const Quotes *opening_quote(const char *text) {
    for (int i = 0; i < COUNT_OF(QUOTES); i++)
        if (starts_with(text, QUOTES[i].open))
            return &QUOTES[i];
    return NULL;
}

static bool is_blank_or_comment(const char *text) {
    text += blank_length(text);
    return !*text || *text == '#' || *text == ';';
}

/* Takes off the quotes, in place. Between them, a doubled quote stands for one. */
static bool unquote(char *value, const Quotes *quotes, Error *error) {
    size_t width = strlen(quotes->close);
    const char *in = value + strlen(quotes->open);
    for (; *in; *value++ = *in++) {
        if (!starts_with(in, quotes->close))
            continue;
        in += width;
        if (starts_with(in, quotes->close))
            continue;
        *value = '\0';
        return is_blank_or_comment(in) ||
               refuse(error, "text follows the closing quote; quote the whole value or none of it");
    }
    return refuse(error, "the value's quote is never closed");
}

/* A comment starts at a '#' or ';' that follows white space, so that "run#2" is a whole value. */
static void cut_comment(char *value) {
    for (char *next = value; *next;) {
        size_t blanks = blank_length(next);
        if ((blanks || next == value) && is_blank_or_comment(next))
            *next = '\0';
        else
            next += blanks ? blanks : 1;
    }
}

static bool read_section(char *line, char section[MAX_SECTION_BYTES + 1], Error *error) {
    char *end = strchr(line, ']');
    if (!end)
        return refuse(error, "'%.60s' lacks its closing ']'", line);
    if (!is_blank_or_comment(end + 1))
        return refuse(error, "'%.60s' follows the section's name; give it its own line", end + 1);
    *end = '\0';
    const char *name = blank_trim(line + 1);
    if (strlen(name) > MAX_SECTION_BYTES)
        return refuse(error, "the section's name is over the limit of %d bytes", MAX_SECTION_BYTES);
    memcpy(section, name, strlen(name) + 1);
    return true;
}

static bool read_entry(char *line, const char *origin, const char *section, Settings *entries,
                       Error *error) {
    size_t length = strcspn(line, "=:#;()?<>*+");
    if (length == 0 || (line[length] != '=' && line[length] != ':'))
        return refuse(error,
                      "'%.60s' is not 'key = value' or '[section]'; a value must stay on one "
                      "line, and a comment starts with #",
                      line);
    line[length] = '\0';
    char *key = blank_trim(line), *value = blank_trim(line + length + 1);
    if (strlen(key) > MAX_KEY_BYTES)
        return refuse(error, "the key is over the limit of %d bytes", MAX_KEY_BYTES);
    const Quotes *quotes = opening_quote(value);
    if (!quotes)
        cut_comment(value);
    else if (!unquote(value, quotes, error))
        return false;
    if (!*section)
        return refuse(error, "the key '%s' stands before any [section]", key);
    char name[MAX_SECTION_BYTES + MAX_KEY_BYTES + 2];
    snprintf(name, sizeof name, "%s.%s", section, key);
    settings_add(entries, name, value, origin);
    return true;
}

bool ini_file_parse(const char *text, const char *name, Settings *entries, Error *error) {
    char section[MAX_SECTION_BYTES + 1] = "";
    Lines lines;
    bool ok = lines_open(&lines, text, name, error);
    while (ok && lines_next(&lines)) {
        char *line = blank_trim(lines.line);
        if (is_blank_or_comment(line) || starts_with(line, "```"))
            continue;
        char *origin = string_format("%s:%d", name, lines.number);
        ok = (*line == '[' ? read_section(line, section, error)
                           : read_entry(line, origin, section, entries, error)) ||
             locate(error, "%s: ", origin);
        free(origin);
    }
    return ok;
}

static bool needs_quotes(const char *value) {
    char *copy = string_copy(value);
    bool padded = strlen(blank_trim(copy)) != strlen(value);
    free(copy);
    return padded || opening_quote(value) || strpbrk(value, "#;\r\n");
}

char *ini_file_quote(const char *value) {
    if (!needs_quotes(value))
        return string_copy(value);
    Text text = {0};
    text_append(&text, "\"");
    for (; *value; value++)
        text_append(&text, "%c%s", strchr("\r\n", *value) ? ' ' : *value,
                    *value == '"' ? "\"" : "");
    text_append(&text, "\"");
    return text.data;
}
