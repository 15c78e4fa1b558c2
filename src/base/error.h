/* Failures as values. A function that can fail returns false and leaves the cause in an Error. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

typedef enum { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_BAD_INPUT = 2 } Status;

typedef struct {
    Status status;
    char message[4096];
} Error;

void error_set(Error *error, Status status, const char *format, ...) PRINTF_LIKE(3, 4);
void error_prepend(Error *error, const char *format, ...) PRINTF_LIKE(2, 3);

static inline bool failure(void) {
    return false;
}

/* Each is false, so that `return refuse(error, ...)` reports and leaves. */
#define fail(error, ...) (error_set(error, STATUS_FAILED, __VA_ARGS__), failure())
#define refuse(error, ...) (error_set(error, STATUS_BAD_INPUT, __VA_ARGS__), failure())
/* Puts the place, such as a file and line, in front of a message that is already there. */
#define locate(error, ...) (error_prepend(error, __VA_ARGS__), failure())
