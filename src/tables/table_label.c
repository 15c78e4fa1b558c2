#include "tables/table_label.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "tables/unit.h"

bool name_is(const char *name, const char *plain) {
    if (*name == '-') /* "-x" is not x */
        return false;
    for (;; name++, plain++) {
        name += strspn(name, " _-^{}$\\.");
        plain += *plain == '_';
        if (tolower((unsigned char)*name) != tolower((unsigned char)*plain))
            return false;
        if (!*name)
            return true;
    }
}

bool name_means(const char *name, const Input *quantity) {
    for (const char *const *alias = quantity->aliases; *alias; alias++)
        if (name_is(name, *alias))
            return true;
    return name_is(name, quantity->name);
}

/* Where the unit starts in "T MeV", "T in MeV", "T/MeV" or "T_MeV", if `text` is at its mark. */
static const char *unbracketed_unit(const char *text) {
    if (!strchr(" /_,", *text))
        return NULL;
    bool subscript = *text == '_';
    text += strspn(text, " /_,");
    if (strncmp(text, "in ", 3) == 0 || strncmp(text, "in_", 3) == 0)
        text += 3;
    Unit unit;
    if (subscript && strlen(text) == 1) /* as in "T_c" */
        return NULL;
    return unit_parse(text, &unit) ? text : NULL;
}

/* "1:T" and "[1] T" number their column. */
static const char *skip_numbering(const char *text) {
    const char *next = text + strspn(text, "[(");
    size_t digits = strspn(next, "0123456789");
    if (digits == 0 || !next[digits] || !strchr(":.)]=", next[digits]))
        return text;
    return next + digits + strspn(next + digits, ":.)]= ");
}

static void store(char *field, size_t size, const char *text, size_t length) {
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    snprintf(field, size, "%.*s", (int)length, text);
}

/* "(x)" in "eps(x)" is an argument, not a unit. */
static bool is_argument(const char *text, size_t length) {
    return length == 1 && strchr("xyzrT", *text);
}

Label label_parse(const char *text) {
    Label label = {0};
    text = skip_numbering(text);
    const char *close = *text == '(' ? strchr(text, ')') : NULL;
    if (close && close[1] == '/') { /* as in "(e-3p)/T^4" */
        store(label.name, sizeof label.name, text + 1, (size_t)(close - text - 1));
        store(label.unit, sizeof label.unit, close + 2, strlen(close + 2));
        return label;
    }
    size_t length = 0;
    const char *unit = NULL;
    while (text[length] && !strchr("([", text[length]) && length < sizeof label.name &&
           !(unit = unbracketed_unit(text + length)))
        length++;
    store(label.name, sizeof label.name, text, length);
    text += length;
    if (*text == '(' && is_argument(text + 1, strcspn(text + 1, ")")) && text[2])
        text += 3 + strspn(text + 3, " /");
    if (!unit)
        unit = text;
    length = strlen(unit);
    if (length >= 2 && strchr("([", unit[0]) && strchr(")]", unit[length - 1]))
        store(label.unit, sizeof label.unit, unit + 1, length - 2);
    else
        store(label.unit, sizeof label.unit, unit, length);
    return label;
}

Origin origin_of(const char *format, ...) {
    Origin origin;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(origin.text, sizeof origin.text, format, arguments);
    va_end(arguments);
    return origin;
}

void remarks_add(Remarks *remarks, Remark remark) {
    if ((remarks->count & (remarks->count - 1)) == 0) /* full at each power of two */
        remarks->list = reallocate(remarks->list, 2 * (size_t)remarks->count + 1, sizeof remark);
    remarks->list[remarks->count++] = remark;
}

/* A name that bears its unit, as "tau_in_fm" and "t[fm]" do, is no prose. */
static void take_unit_from_name(Remark *remark) {
    const Label label = label_parse(remark->label.name);
    Unit unit;
    if (!unit_parse(label.unit, &unit) || unit.dimension >= 0)
        return;
    remark->label = label;
    remark->casual = false;
}

/* Reads the word at `text` if a value follows it. A date, a clock or a decimal comma is none. */
static void scan_word(Remarks *remarks, const char *text, int line) {
    Remark remark = {.value = NAN, .origin = origin_of("from line %d", line)};
    const size_t length = strcspn(text, " \t\n=:,;\"");
    store(remark.label.name, sizeof remark.label.name, text, length);
    text += length + strspn(text + length, " \t");
    remark.casual = *text != '=' && *text != ':';
    text += strspn(text, " \t=:,;\"");
    char *end;
    const double value = strtod(text, &end);
    const bool is_number = end > text && *text != '\n';
    if (is_number && !(*end && strchr(":-/", *end)) &&
        !(*end == ',' && isdigit((unsigned char)end[1]))) {
        remark.value = value;
        end += strspn(end, " \t*");
        store(remark.label.unit, sizeof remark.label.unit, end, strcspn(end, " \t\n,;"));
        take_unit_from_name(&remark);
    }
    if (is_number || !remark.casual)
        remarks_add(remarks, remark);
}

void remarks_scan(Remarks *remarks, const char *text, int lines, bool only_comments) {
    for (int line = 0; line < lines && *text; line++) {
        const char *end = text + strcspn(text, "\n");
        const bool wanted = !only_comments || text[strspn(text, " \t\"")] == '#';
        for (const char *at = text; wanted && at < end; at++)
            if (isalpha((unsigned char)*at) &&
                (at == text || (!isalnum((unsigned char)at[-1]) && at[-1] != '_')))
                scan_word(remarks, at, line + 1);
        text = end + (*end == '\n');
    }
}
