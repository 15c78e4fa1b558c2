#include "output/json.h"

#include <math.h>

static void begin_member(Json *json, const char *key) {
    if (key)
        text_append(&json->text, "%s\n%*s\"%s\": ", json->has_members ? "," : "", 2 * json->depth,
                    "", key);
    json->has_members = true;
}

void json_open(Json *json, const char *key) {
    begin_member(json, key);
    text_append(&json->text, "{");
    json->depth++;
    json->has_members = false;
}

void json_close(Json *json) {
    json->depth--;
    json->has_members = true;
    text_append(&json->text, "\n%*s}%s", 2 * json->depth, "", json->depth ? "" : "\n");
}

/* The bytes in the well-formed UTF-8 character at the start of a string, or 0. */
static int character_length(const unsigned char *c) {
    int length = *c < 0x80 ? 1 : *c < 0xC2 ? 0 : *c < 0xE0 ? 2 : *c < 0xF0 ? 3 : *c < 0xF5 ? 4 : 0;
    int low = *c == 0xE0 ? 0xA0 : *c == 0xF0 ? 0x90 : 0x80;
    int high = *c == 0xED ? 0x9F : *c == 0xF4 ? 0x8F : 0xBF;
    for (int i = 1; i < length; i++)
        if (i == 1 ? c[i] < low || c[i] > high : (c[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

void json_string(Json *json, const char *key, const char *value) {
    begin_member(json, key);
    text_append(&json->text, value ? "\"" : "null");
    while (value && *value) {
        int length = character_length((const unsigned char *)value);
        if (length == 0 || (length == 1 && (*value < ' ' || *value == '"' || *value == '\\')))
            text_append(&json->text, "\\u%04x", length ? (unsigned)*value : 0xFFFDU);
        else
            text_append(&json->text, "%.*s", length, value);
        value += length ? length : 1;
    }
    if (value)
        text_append(&json->text, "\"");
}

void json_number(Json *json, const char *key, double value) {
    begin_member(json, key);
    text_append(&json->text, "%s", isfinite(value) ? decimal(value).text : "null");
}

void json_integers(Json *json, const char *key, const int *values, int count) {
    begin_member(json, key);
    for (int i = 0; i < count; i++)
        text_append(&json->text, "%s%d", i ? ", " : "[", values[i]);
    text_append(&json->text, "]");
}
