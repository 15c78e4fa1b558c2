#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Formats a message followed by `tail`. One too long to keep ends in an ellipsis. */
static PRINTF_LIKE(3, 0) void compose(Error *error, const char *tail, const char *format,
                                      va_list arguments) {
    char message[sizeof error->message];
    size_t length = (size_t)vsnprintf(message, sizeof message, format, arguments);
    if (length < sizeof message)
        length += (size_t)snprintf(message + length, sizeof message - length, "%s", tail);
    if (length >= sizeof message)
        memcpy(message + sizeof message - sizeof "...", "...", sizeof "...");
    memcpy(error->message, message, strlen(message) + 1);
}

void error_set(Error *error, Status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    compose(error, "", format, arguments);
    va_end(arguments);
    error->status = status;
}

void error_prepend(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    compose(error, error->message, format, arguments);
    va_end(arguments);
}
