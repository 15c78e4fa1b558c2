#include "output/series.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "io/file.h"

/* A kill may have cut the last line short, and a spreadsheet may have changed the line ends. */
static char *end_of_rows(char *text, double time, double *last) {
    char *end = strchr(text, '\n');
    while (end && strchr(end + 1, '\n') && strtod(end + 1, NULL) <= time) {
        *last = strtod(end + 1, NULL);
        end = strchr(end + 1, '\n');
    }
    return end ? end + 1 : text;
}

bool series_rewind(const char *path, const char *header, double time, double *last, Error *error) {
    *last = NAN;
    char *text = file_contents(path);
    if (!text && file_exists(path))
        return fail(error, "cannot read %s", path);
    char *end = text ? end_of_rows(text, time, last) : NULL;
    bool ok = true;
    if (end == text) {
        ok = file_replace(path, header, error);
    } else if (strncmp(text, header, strlen(header) - 1) != 0) {
        ok = refuse(error,
                    "the columns of %s have been changed: move it away, and the run will "
                    "start a new one",
                    path);
    } else if (*end) {
        *end = '\0';
        ok = file_replace(path, text, error);
    }
    free(text);
    return ok;
}
