#include "tables/table_row.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"
#include "tables/unit.h"

#define BLANKS " \t\v\f\r"
#define DIGITS "0123456789"

static bool is_formula(const char *text, int length) {
    char *inside = string_format("%.*s", length, text);
    Unit unit;
    const bool found = strpbrk(inside, "+-*/") && !unit_parse(inside, &unit);
    free(inside);
    return found;
}

/* "(MeV)" belongs to the name before it, but "(e-3p)/T^4" is a name of its own. */
static bool is_bracketed_word(const char *text, Separator separator) {
    if (*text != '(' && *text != '[')
        return false;
    const char *end = strchr(text, *text == '(' ? ')' : ']');
    return end && end[1] != '/' && !(separator == BY_TERM && is_formula(text, (int)(end - text)));
}

/* The length of the separator that `text` starts with, or 0. */
static size_t separator_length(const char *text, Separator separator) {
    static const char MARKS[SEPARATORS] = {
        [BY_SEMICOLON] = ';', [BY_BAR] = '|', [BY_TAB] = '\t', [BY_COMMA] = ','};
    if (MARKS[separator])
        return *text == MARKS[separator];
    size_t length = strspn(text, BLANKS);
    if (separator == BY_GAP && length == 1 && *text == ' ')
        return 0;
    return length && is_bracketed_word(text + length, separator) ? 0 : length;
}

/* The end of the quotation or the brackets that open at `text`, or else `text`. */
static char *group_end(char *text, bool starts_cell) {
    char *end = NULL;
    if (*text == '(' || *text == '[')
        end = strchr(text, *text == '(' ? ')' : ']');
    else if (*text == '"' || (*text == '\'' && starts_cell))
        end = strchr(text + 1, *text);
    return end ? end : text;
}

static char *clean_cell(char *cell) {
    cell = string_trim(cell);
    size_t length = strlen(cell);
    if (length < 2 || (*cell != '"' && *cell != '\'') || cell[length - 1] != *cell)
        return cell;
    cell[length - 1] = '\0';
    return string_trim(cell + 1);
}

void row_split(TableRow *row, const char *line, Separator separator) {
    char *next = memcpy(row->text, line, strlen(line) + 1);
    if (separator == BY_BLANK || separator == BY_GAP || separator == BY_TERM)
        next = string_trim(next);
    row->count = row->filled = 0;
    for (bool more = true; more && row->count <= MAX_COLUMNS;) {
        char *cell = next;
        size_t length = 0;
        while (*next && (length = separator_length(next, separator)) == 0)
            next = group_end(next, next == cell) + 1;
        more = *next;
        *next = '\0';
        next += length;
        cell = clean_cell(cell);
        row->cells[row->count++] = cell;
        if (*cell)
            row->filled = row->count;
    }
}

bool row_fits(const TableRow *row, int columns) {
    return row->filled <= columns && columns <= row->count;
}

int row_numbers(const TableRow *row) {
    int numbers = 0;
    double value;
    for (int i = 0; i < row->filled; i++)
        numbers += cell_number(row->cells[i], &value);
    return numbers;
}

/* Fortran drops the E from an exponent of three digits. */
static bool is_bare_exponent(const char *cell, size_t i) {
    return (cell[i] == '+' || cell[i] == '-') && i > 0 && isdigit((unsigned char)cell[i - 1]) &&
           memchr(cell, '.', i) && strspn(cell + i + 1, DIGITS) == 3 && !cell[i + 4];
}

/* The length of the error, such as "(30)" or "(+0.4)", that `text` starts with; or 0. */
static size_t error_length(const char *text) {
    if (*text != '(')
        return 0;
    const size_t first = text[1] == '+' || text[1] == '-' ? 2 : 1;
    const size_t digits = strspn(text + first, DIGITS ".");
    return digits > 0 && text[first + digits] == ')' ? first + digits + 1 : 0;
}

bool cell_number(const char *cell, double *value) {
    char number[128];
    size_t length = 0;
    for (size_t i = 0; cell[i]; i++) {
        const size_t skipped = length > 0 ? error_length(cell + i) : 0;
        if (skipped > 0 && !isdigit((unsigned char)cell[i + skipped])) {
            i += skipped - 1;
            continue;
        }
        if (length + 3 > sizeof number || cell[i] == 'x' || cell[i] == 'X')
            return false;
        if (cell[i] == ',' && !isdigit((unsigned char)cell[i + 1]))
            return false;
        if (is_bare_exponent(cell, i))
            number[length++] = 'e';
        number[length++] = (char)(cell[i] == ',' ? '.' : strchr("dD", cell[i]) ? 'e' : cell[i]);
    }
    number[length] = '\0';
    char *end;
    *value = strtod(number, &end);
    return length > 0 && !*end;
}

bool cell_is_ambiguous(const char *cell) {
    cell += *cell == '-' || *cell == '+';
    size_t lead = strspn(cell, DIGITS);
    return lead >= 1 && lead <= 3 && *cell != '0' && cell[lead] == ',' &&
           strspn(cell + lead + 1, DIGITS) == 3 && strchr("(", cell[lead + 4]);
}

/* #N/A, #DIV/0! and their like are broken cells, which must not pass for comments. */
static bool is_spreadsheet_error(const char *text) {
    static const char *const ERRORS[] = {"#N/A",  "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    for (int i = 0; i < COUNT_OF(ERRORS); i++)
        if (strncmp(text, ERRORS[i], strlen(ERRORS[i])) == 0)
            return true;
    size_t marks = strspn(text, "#"); /* a number too wide for its column */
    return marks >= 3 && strspn(text + marks, ",;\t") == 1 && strspn(text + marks + 1, "-" DIGITS);
}

const char *line_comment(const char *line) {
    line += strspn(line, BLANKS);
    if (line[0] == '"' && line[1] == '#') /* a comment that has been through a spreadsheet */
        line++;
    size_t length = strspn(line, "#%!/");
    return length > 0 && !is_spreadsheet_error(line) ? line + length : NULL;
}

bool line_is_empty(const char *line) {
    return !line[strspn(line, BLANKS ",;|\"-=+:_")] || strncmp(line, "```", 3) == 0;
}

bool line_has_open_quote(const char *line) {
    const char *open = NULL;
    for (const char *quote = line; (quote = strchr(quote, '"')); quote++)
        open = open ? NULL : quote;
    return open && (open == line || strchr(BLANKS ",;|", open[-1]));
}

void line_cut_comment(char *line) {
    for (char *next = line; *next; next = group_end(next, false) + 1)
        if (*next == '#' && next > line && strchr(BLANKS, next[-1]) &&
            !is_spreadsheet_error(next)) {
            *next = '\0';
            return;
        }
}
