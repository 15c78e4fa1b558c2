/* Writes JSON, one member to a line. */
#pragma once

#include "base/text.h"

/* Start from {0}, with json_open(json, NULL). */
typedef struct {
    Text text;
    int depth;
    bool has_members;
} Json;

void json_open(Json *json, const char *key);
void json_close(Json *json);

/* NULL, NaN and infinity become null. Bytes that are not UTF-8 become U+FFFD. */
void json_string(Json *json, const char *key, const char *value);
void json_number(Json *json, const char *key, double value);
void json_integers(Json *json, const char *key, const int *values, int count);
