#include "initial/file_sample.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

void inputs_free(Inputs *inputs) {
    for (int input = 0; input < MAX_INPUTS; input++)
        free(inputs->values[input]);
}

/* The nodes that the points of a lattice need, and the file's values there. */
typedef struct {
    const InitialFile *file;
    const Lattice *lattice;
    IndexSpan spans[3];
    size_t points;
    Inputs known;
} Patch;

static Patch patch_around(const InitialFile *file, const Lattice *lattice) {
    Patch patch = {.file = file, .lattice = lattice, .points = 1};
    for (int d = 0; d < 3; d++) {
        patch.spans[d] = d < file->form.axes ? nodes_needed(&file->nodes[d], lattice->position[d],
                                                            lattice->count[d])
                                             : (IndexSpan){.to = 1};
        patch.points *= (size_t)span_length(patch.spans[d]);
    }
    return patch;
}

/* Datasets are converted as they are read. Those in units of T come after T itself. */
static bool read_patch(Patch *patch, Error *error) {
    const InitialFile *file = patch->file;
    const double *T = NULL;
    for (int pass = 0; pass < 2; pass++)
        for (int input = 0; input < MAX_INPUTS; input++) {
            const Array *array = &file->array[input];
            if (!file_has(file, input) || (array->unit.temperature_power != 0) != pass)
                continue;
            double *values = patch->known.values[input] = allocate(patch->points, sizeof *values);
            if (!file_read(file, array, patch->spans, values, error))
                return false;
            for (size_t n = 0; array->item && n < patch->points; n++)
                values[n] *= unit_at(array->unit, T ? T[n] : 1);
            T = is_temperature(&file->inputs->list[input]) ? values : T;
        }
    return true;
}

size_t inputs_convert(Conversion *conversion, FilePoint *point, size_t points, Inputs *inputs,
                      Error *error) {
    double **values = inputs->values;
    bool given[MAX_INPUTS];
    for (int k = 0; k < MAX_INPUTS; k++)
        given[k] = values[k];
    for (size_t n = 0; conversion && n < points; n++) {
        for (int k = 0; k < MAX_INPUTS; k++) {
            point->given[k] = given[k];
            point->value[k] = given[k] ? values[k][n] : 0;
        }
        if (!conversion(point, error))
            return n;
        for (int k = 0; k < MAX_INPUTS; k++) {
            if (point->given[k] && !values[k])
                values[k] = allocate(points, sizeof(double));
            if (point->given[k])
                values[k][n] = point->value[k];
        }
    }
    for (int k = 0; conversion && k < MAX_INPUTS; k++)
        if (!point->given[k]) {
            free(values[k]);
            values[k] = NULL;
        }
    return points;
}

/* A transverse event is the same on every plane of z. */
static double *interpolate(const Patch *patch, int input, Interpolation kind) {
    const Lattice *lattice = patch->lattice;
    size_t extent[3];
    for (int d = 0; d < 3; d++)
        extent[d] = (size_t)span_length(patch->spans[d]);
    double *values = NULL;
    for (int d = 0; d < patch->file->form.axes; d++) {
        double *next =
            resample(&patch->file->nodes[d], patch->spans[d], lattice->position[d],
                     lattice->count[d], kind, d ? values : patch->known.values[input], extent, d);
        free(values);
        values = next;
    }
    const size_t plane = extent[0] * extent[1] * extent[2], points = lattice_points(lattice);
    values = reallocate(values, points, sizeof *values);
    for (size_t n = plane; n < points; n += plane)
        memcpy(values + n, values, plane * sizeof *values);
    return values;
}

static double speed_at(const Inputs *inputs, const int *components, int count, size_t n) {
    double sum = 0;
    for (int c = 0; c < count; c++)
        sum += inputs->values[components[c]][n] * inputs->values[components[c]][n];
    return sqrt(sum);
}

/* Linear interpolation keeps the speed below 1. The smooth one may go halfway from there to 1,
 * which leaves resolved data alone, and any speed up to 1/2. */
static void limit_speed(const Patch *patch, Inputs *smooth) {
    int components[MAX_INPUTS], count = 0;
    for (int input = 0; input < MAX_INPUTS; input++)
        if (smooth->values[input] && patch->file->inputs->list[input].role == ROLE_VELOCITY)
            components[count++] = input;
    Inputs linear = {0};
    for (size_t n = 0; n < lattice_points(patch->lattice); n++) {
        const double speed = speed_at(smooth, components, count, n);
        if (speed <= 0.5)
            continue;
        for (int c = 0; c < count && !linear.values[components[c]]; c++)
            linear.values[components[c]] = interpolate(patch, components[c], LINEAR);
        const double factor = fmin(1, (1 + speed_at(&linear, components, count, n)) / (2 * speed));
        for (int c = 0; c < count; c++)
            smooth->values[components[c]][n] *= factor;
    }
    inputs_free(&linear);
}

/* A velocity is not, nor a chemical potential. */
static bool is_scaled(const Input *input) {
    return input->role != ROLE_VELOCITY && !(input->role == ROLE_CHARGE && input->power == 1);
}

bool file_sample(const InitialFile *file, const Eos *eos, const Lattice *lattice,
                 const double *scale, Inputs *inputs, Error *error) {
    const ModelInputs *model = file->inputs;
    FilePoint point = {.eos = eos, .traceless = file->form.traceless};
    const size_t points = lattice_points(lattice);
    Patch patch = patch_around(file, lattice);
    const bool ok = read_patch(&patch, error) &&
                    inputs_convert(model->before_interpolation, &point, patch.points, &patch.known,
                                   error) == patch.points;
    for (int k = 0; ok && k < MAX_INPUTS; k++) {
        if (!patch.known.values[k])
            continue;
        inputs->values[k] =
            interpolate(&patch, k, model->list[k].positive ? SMOOTH_POSITIVE : SMOOTH);
        for (size_t n = 0; scale && is_scaled(&model->list[k]) && n < points; n++)
            inputs->values[k][n] *= scale[n];
    }
    if (ok)
        limit_speed(&patch, inputs);
    inputs_free(&patch.known);
    return ok &&
           inputs_convert(model->after_interpolation, &point, points, inputs, error) == points;
}
