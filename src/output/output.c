#include "output/output.h"

#include <stdlib.h>

#include "io/file.h"

char *output_place(const Output *output) {
    return output->held ? directory_path(output->held) : string_copy(output->directory);
}

char *output_path(const Output *output, const char *name) {
    char *place = output_place(output), *path = path_join(place, name);
    free(place);
    return path;
}

bool output_hold(Output *output, Error *error) {
    if (!output->held)
        output->held = directory_open(output->team, output->directory, error);
    return output->held != NULL;
}

bool output_is_ours(const Output *output, Error *error) {
    return on_first_rank(output->team, directory_is_ours(output->held, error), error);
}

void output_free(Output *output) {
    directory_close(output->held);
    free(output->snapshot_times);
    free(output->directory);
}
