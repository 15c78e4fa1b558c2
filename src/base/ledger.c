#include "base/ledger.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void ledger_keep(Ledger *ledger, double *value, const char *name_format, ...) {
    char name[200];
    va_list arguments;
    va_start(arguments, name_format);
    vsnprintf(name, sizeof name, name_format, arguments);
    va_end(arguments);
    char *start = string_format("\n%s = ", name);
    const char *line = ledger->restoring ? strstr(ledger->text.data, start) : NULL;
    if (line)
        *value = strtod(line + strlen(start), NULL);
    if (!ledger->restoring)
        text_append(&ledger->text, "%s%s", start, decimal(*value).text);
    free(start);
}
