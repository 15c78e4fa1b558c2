#include "tables/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"

/* Reads to the end, or past the limit, since a pipe does not tell its size. */
bool bytes_read(const char *path, size_t max_bytes, Text *bytes, Error *error) {
    FILE *file = fopen(path, "rb");
    if (!file)
        return refuse(error, "%s: cannot open the file: %s", path, strerror(errno));
    do {
        bytes->capacity = bytes->length < max_bytes / 2 ? 2 * bytes->length + 4096 : max_bytes + 1;
        bytes->data = reallocate(bytes->data, bytes->capacity, 1);
        bytes->length +=
            fread(bytes->data + bytes->length, 1, bytes->capacity - bytes->length, file);
    } while (bytes->length == bytes->capacity && bytes->length <= max_bytes);
    const bool ok =
        !ferror(file) || refuse(error, "%s: cannot read the file: %s", path, strerror(errno));
    fclose(file);
    return ok &&
           (bytes->length <= max_bytes ||
            refuse(error, "%s: the file is larger than the limit of %zu bytes", path, max_bytes));
}

static bool starts_with(const Text *bytes, const char *mark, size_t length) {
    return bytes->length >= length && memcmp(bytes->data, mark, length) == 0;
}

/* By the byte-order mark, or else by the zero byte of a first character in ASCII. */
static const char *likely_encoding(const Text *bytes) {
    if (starts_with(bytes, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (starts_with(bytes, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    if (starts_with(bytes, "\xFF\xFE", 2) || (bytes->length >= 2 && !bytes->data[1]))
        return "UTF-16LE";
    if (starts_with(bytes, "\xFE\xFF", 2) || starts_with(bytes, "\0", 1))
        return "UTF-16BE";
    return "UTF-8";
}

/* Leaves `text` alone unless all the bytes are valid in that encoding. */
static bool decode(const Text *bytes, const char *encoding, Text *text) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    size_t unread = bytes->length, capacity = 3 * bytes->length + 1, room = capacity;
    char *data = allocate(capacity, 1), *in = bytes->data, *out = data;
    bool ok = iconv(converter, &in, &unread, &out, &room) != (size_t)-1;
    iconv_close(converter);
    if (ok)
        *text = (Text){.data = data, .length = capacity - room, .capacity = capacity};
    else
        free(data);
    return ok;
}

/* What is not UTF-8 is taken as Western European, which keeps the ASCII of any code page. */
static bool decode_any(const Text *bytes, Text *text) {
    const char *encoding = likely_encoding(bytes);
    return decode(bytes, encoding, text) ||
           (strcmp(encoding, "UTF-8") == 0 &&
            (decode(bytes, "WINDOWS-1252", text) || decode(bytes, "ISO-8859-1", text)));
}

/* Drops the byte-order mark and DOS's end-of-file mark, and ends every line with "\n". Stops at a
 * control character, which no text holds; `line` is then its line. */
static bool tidy(Text *text, int *line) {
    const char *in = text->data + (starts_with(text, "\xEF\xBB\xBF", 3) ? 3 : 0);
    const char *end = text->data + text->length;
    if (end > in && end[-1] == '\x1A')
        end--;
    char *out = text->data;
    for (*line = 1; in < end; in++) {
        if ((unsigned char)*in < ' ' && (*in < '\t' || *in > '\r'))
            return false;
        if (*in == '\r' && in[1] == '\n')
            continue;
        *out = (char)(*in == '\r' ? '\n' : *in);
        *line += *out++ == '\n';
    }
    *out = '\0';
    return true;
}

static bool refuse_binary(const Text *bytes, const char *path, int line, Error *error) {
    const char *advice = "it is binary or damaged";
    if (starts_with(bytes, "PK\3\4", 4) || starts_with(bytes, "\xD0\xCF\x11\xE0", 4))
        advice = "it is a spreadsheet, a document or an archive; save it as CSV or plain text";
    else if (starts_with(bytes, "\x1F\x8B", 2))
        advice = "it is compressed; unpack it with gunzip";
    else if (starts_with(bytes, "\x89HDF", 4))
        advice = "it is HDF5";
    else if (line > 1)
        return refuse(error, "%s:%d: not a text file: the line holds a control character", path,
                      line);
    return refuse(error, "%s: not a text file: %s", path, advice);
}

char *text_of_bytes(const Text *bytes, const char *path, Error *error) {
    Text text = {0};
    int line = 0;
    if ((decode_any(bytes, &text) && tidy(&text, &line)) || refuse_binary(bytes, path, line, error))
        return text.data;
    free(text.data);
    return NULL;
}

char *text_file_read(const char *path, size_t max_bytes, Error *error) {
    Text bytes = {0};
    char *text =
        bytes_read(path, max_bytes, &bytes, error) ? text_of_bytes(&bytes, path, error) : NULL;
    free(bytes.data);
    return text;
}

bool lines_open(Lines *lines, const char *text, const char *name, Error *error) {
    *lines = (Lines){.rest = text};
    for (int number = 1; *text; number++) {
        size_t length = strcspn(text, "\n");
        if (length > MAX_LINE_BYTES)
            return refuse(error, "%s:%d: the line has %zu bytes, over the limit of %d", name,
                          number, length, MAX_LINE_BYTES);
        text += length + (text[length] == '\n');
    }
    return true;
}

bool lines_next(Lines *lines) {
    if (!*lines->rest)
        return false;
    size_t length = strcspn(lines->rest, "\n");
    memcpy(lines->line, lines->rest, length);
    lines->line[length] = '\0';
    lines->rest += length + (lines->rest[length] == '\n');
    lines->number++;
    return true;
}
