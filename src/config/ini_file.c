/* inih finds the sections and keys. It would cut a line at 199 characters, and its treatment of
 * indentation and comments depends on how it was built. So it is fed each line without indentation
 * and only up to the '='; the value is taken from the whole line here. */
#include "config/ini_file.h"

#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"
#include "base/typography.h"
#include "tables/text_file.h"

enum { MAX_SECTION_BYTES = 48, MAX_KEY_BYTES = 128 }; /* what inih keeps whole */

typedef struct {
    Lines lines;
    const char *value; /* of the current line */
    IniFile *ini;
    bool failed;
    Error *error;
} Reader;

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

static bool take_value(Reader *reader, char *value) {
    value = blank_trim(value);
    reader->value = value;
    const Quotes *quotes = opening_quote(value);
    if (quotes)
        return unquote(value, quotes, reader->error);
    cut_comment(value);
    return true;
}

static bool section_for_inih(char *line, char *buffer, size_t size, Error *error) {
    char *end = strchr(line, ']');
    if (!end)
        return refuse(error, "'%.60s' lacks its closing ']'", line);
    if (!is_blank_or_comment(end + 1))
        return refuse(error, "'%.60s' follows the section's name; give it its own line", end + 1);
    *end = '\0';
    const char *section = blank_trim(line + 1);
    if (strlen(section) > MAX_SECTION_BYTES)
        return refuse(error, "the section's name is over the limit of %d bytes", MAX_SECTION_BYTES);
    snprintf(buffer, size, "[%s]\n", section);
    return true;
}

static bool key_for_inih(Reader *reader, char *line, char *buffer, size_t size) {
    size_t length = strcspn(line, "=:#;()?<>*+");
    if (length == 0 || (line[length] != '=' && line[length] != ':'))
        return refuse(reader->error,
                      "'%.60s' is not 'key = value' or '[section]'; a value must stay on one "
                      "line, and a comment starts with #",
                      line);
    line[length] = '\0';
    const char *key = blank_trim(line);
    if (strlen(key) > MAX_KEY_BYTES)
        return refuse(reader->error, "the key is over the limit of %d bytes", MAX_KEY_BYTES);
    snprintf(buffer, size, "%s=\n", key);
    return take_value(reader, line + length + 1);
}

static char *next_line(char *buffer, int size, void *stream) {
    Reader *reader = stream;
    if (reader->failed || !lines_next(&reader->lines))
        return NULL;
    char *line = blank_trim(reader->lines.line);
    if (is_blank_or_comment(line) || starts_with(line, "```"))
        snprintf(buffer, (size_t)size, "\n");
    else if (*line == '[')
        reader->failed = !section_for_inih(line, buffer, (size_t)size, reader->error);
    else
        reader->failed = !key_for_inih(reader, line, buffer, (size_t)size);
    return reader->failed ? NULL : buffer;
}

static int add_entry(void *user, const char *section, const char *key, const char *cut_value) {
    (void)cut_value;
    Reader *reader = user;
    if (!key) /* some builds announce each section */
        return true;
    if (!*section) {
        reader->failed = true;
        return refuse(reader->error, "the key '%s' stands before any [section]", key);
    }
    IniFile *ini = reader->ini;
    if ((ini->count & (ini->count - 1)) == 0) /* full at each power of two */
        ini->entries = reallocate(ini->entries, 2 * (size_t)ini->count + 1, sizeof(IniEntry));
    ini->entries[ini->count++] = (IniEntry){.section = string_copy(section),
                                            .key = string_copy(key),
                                            .value = string_copy(reader->value),
                                            .line = reader->lines.number};
    return true;
}

static bool parse(Reader *reader, const char *name, Error *error) {
    int bad_line = ini_parse_stream(next_line, reader, add_entry, reader);
    if (reader->failed)
        return locate(error, "%s:%d: ", name, reader->lines.number);
    return !bad_line ||
           refuse(error, "%s:%d: the line is not 'key = value' or '[section]'", name, bad_line);
}

bool ini_file_parse(const char *text, const char *name, IniFile *ini, Error *error) {
    *ini = (IniFile){0};
    Reader reader = {.ini = ini, .error = error};
    bool ok = lines_open(&reader.lines, text, name, error) && parse(&reader, name, error);
    lines_close(&reader.lines);
    return ok;
}

void ini_file_free(IniFile *ini) {
    for (int i = 0; i < ini->count; i++) {
        free(ini->entries[i].section);
        free(ini->entries[i].key);
        free(ini->entries[i].value);
    }
    free(ini->entries);
    *ini = (IniFile){0};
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
