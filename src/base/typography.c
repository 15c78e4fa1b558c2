#include "base/typography.h"

#include <ctype.h>
#include <string.h>

#include "base/allocate.h"

typedef struct {
    const char *fancy, *plain; /* the plain form is never the longer */
} Spelling;

static const Spelling SPELLINGS[] = {
    {u8"\u00A0", " "},  {u8"\u2002", " "},  {u8"\u2003", " "},  {u8"\u2007", " "},
    {u8"\u2009", " "},  {u8"\u200B", " "},  {u8"\u202F", " "},  {u8"\u3000", " "},
    {u8"\uFEFF", " "},  {u8"\u2212", "-"},  {u8"\u2010", "-"},  {u8"\u2011", "-"},
    {u8"\u2013", "-"},  {u8"\u00D7", "*"},  {u8"\u00B7", "*"},  {u8"\u22C5", "*"},
    {u8"\u2264", "<="}, {u8"\u2265", ">="}, {u8"\u03C0", "pi"}, {u8"\u201C", "\""},
    {u8"\u201D", "\""}, {u8"\u2018", "'"},  {u8"\u2019", "'"},
};

static const Spelling *spelling_at(const char *text) {
    if ((unsigned char)*text < 0x80)
        return NULL;
    for (int i = 0; i < COUNT_OF(SPELLINGS); i++)
        if (strncmp(text, SPELLINGS[i].fancy, strlen(SPELLINGS[i].fancy)) == 0)
            return &SPELLINGS[i];
    return NULL;
}

size_t blank_length(const char *text) {
    for (size_t length = 0;;) {
        const Spelling *spelling = spelling_at(text + length);
        if (spelling && spelling->plain[0] == ' ')
            length += strlen(spelling->fancy);
        else if (isspace((unsigned char)text[length]))
            length++;
        else
            return length;
    }
}

char *blank_trim(char *text) {
    text += blank_length(text);
    char *end = text;
    for (char *next = text; *next; next += blank_length(next))
        end = ++next;
    *end = '\0';
    return text;
}

/* U+FF01 to U+FF5E are the full-width forms of ASCII. Returns the plain one, or 0. */
static char narrowed(const char *text) {
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] != 0xEF || (bytes[1] != 0xBC && bytes[1] != 0xBD) || (bytes[2] & 0xC0) != 0x80)
        return 0;
    int plain = ' ' + ((bytes[1] & 1) << 6 | (bytes[2] & 0x3F));
    return (char)(plain > ' ' && plain <= '~' ? plain : 0);
}

void make_plain(char *text) {
    char *out = text;
    while (*text) {
        const char narrow = narrowed(text);
        if (narrow) {
            *out++ = narrow;
            text += strlen(u8"\uFF01");
            continue;
        }
        const Spelling *spelling = spelling_at(text);
        if (!spelling) {
            *out++ = *text++;
            continue;
        }
        text += strlen(spelling->fancy);
        for (const char *plain = spelling->plain; *plain; plain++)
            *out++ = *plain;
    }
    *out = '\0';
}
