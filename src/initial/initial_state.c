/* The data are sampled on the box and a margin, and differentiated to eighth order: across periodic
 * and reflecting boundaries by their images, and one-sidedly at the others, beyond which a formula
 * need not make sense. */
#include "initial/initial_state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/stencil.h"
#include "scheme/faces/reconstruction.h"

enum { REACH = MOST_STENCIL_POINTS / 2 };

/* The samples along one axis. Indices are the grid's, continued through its images. */
typedef struct {
    int lowest, highest; /* the indices that may be sampled */
    int width;           /* of the stencil */
    int first, count;    /* the indices that are */
    ptrdiff_t step;      /* between samples in memory */
    double *position;
    double *sign; /* of an odd quantity: -1 in a mirror image, 0 on the mirror */
    double weights[MOST_STENCIL_POINTS][MOST_STENCIL_POINTS]; /* by the point's place in it */
} Sampling;

static int stencil_start(const Sampling *s, int index) {
    int start = index - REACH, latest = s->highest - s->width + 1;
    return start < s->lowest ? s->lowest : start > latest ? latest : start;
}

/* How far beyond one side of the grid samples may lie; `needed` is how far the box itself does. */
static int reach_beyond(const Axis *axis, int side, int needed) {
    Boundary kind = axis->boundary[side];
    if (kind == REFLECTING && axis->boundary[!side] != REFLECTING && axis->cells <= REACH)
        return axis->cells - 1;
    return kind == PERIODIC || kind == REFLECTING ? REACH : needed > 0 ? needed : 0;
}

static void sampling_create(Sampling *s, const Block *block, const Box *box, int d) {
    const Axis *axis = &block->grid.axis[d];
    const int from = block->start[d] + box->from[d], last = block->start[d] + box->to[d] - 1;
    s->lowest = -reach_beyond(axis, LOWER, -from);
    s->highest = axis->cells - 1 + reach_beyond(axis, UPPER, last - (axis->cells - 1));
    s->width = (int)fmin(MOST_STENCIL_POINTS, s->highest - s->lowest + 1);
    s->first = stencil_start(s, from);
    s->count = stencil_start(s, last) + s->width - s->first;
    s->position = allocate((size_t)s->count, sizeof(double));
    s->sign = allocate((size_t)s->count, sizeof(double));
    for (int i = 0; i < s->count; i++)
        s->position[i] = axis_position(axis, axis_fold_index(axis, s->first + i, &s->sign[i]));
    double places[MOST_STENCIL_POINTS], second[MOST_STENCIL_POINTS];
    for (int j = 0; j < s->width; j++)
        places[j] = j;
    for (int j = 0; j < s->width; j++)
        stencil_derivatives(places, s->width, j, s->weights[j], second);
}

typedef struct {
    const Stepper *stepper;
    bool limited;
    Sampling along[3];
    size_t points;
    double *samples;
    Resolution *resolution;
} Builder;

/* The components normal to a mirror change sign in its image, and vanish on it. */
static void apply_mirrors(const Builder *b, const Inputs *inputs) {
    const Input *list = b->stepper->model->inputs->list;
    for (int d = 0; d < b->stepper->block.grid.axes; d++) {
        const Sampling *s = &b->along[d];
        const Axis *axis = &b->stepper->block.grid.axis[d];
        if (axis->boundary[LOWER] != REFLECTING && axis->boundary[UPPER] != REFLECTING)
            continue;
        for (int input = 0; list[input].name; input++) {
            double *odd = list[input].parity >> axis->coordinate & 1 ? inputs->values[input] : NULL;
            for (size_t n = 0; odd && n < b->points; n++)
                odd[n] *= s->sign[n / (size_t)s->step % (size_t)s->count];
        }
    }
}

/* The derivative, times the spacing, of the sample at *y, whose indices are `index`. */
static double difference(const Builder *b, const double *y, const int index[3], int d) {
    const Sampling *s = &b->along[d];
    const int place = index[d] - stencil_start(s, index[d]);
    double sum = 0;
    for (int j = 0; j < s->width; j++)
        sum += s->weights[place][j] * (y[(j - place) * s->step] - *y);
    if (place == 0 || place == s->width - 1)
        return b->limited ? 0 : sum;
    double below = *y - y[-s->step], above = y[s->step] - *y;
    Resolution *r = b->resolution;
    double error = fabs(sum - 0.5 * (below + above));
    if (r && error > r->error && error > 1e-10 * fabs(*y))
        *r = (Resolution){error, {index[0], index[1], index[2]}, r->change};
    if (r)
        r->change = fmax(r->change, fabs(sum));
    return b->limited ? minmod(below, above) : sum;
}

static void gather_point(const Builder *b, const int index[3], Row *rows, Row *gradients, int i) {
    const Stepper *stepper = b->stepper;
    const double *sample = b->samples;
    for (int d = 0; d < stepper->block.grid.axes; d++)
        sample += (index[d] - b->along[d].first) * b->along[d].step;
    for (int k = 0; k < stepper->model->samples; k++, sample += b->points) {
        rows[k][i] = *sample;
        for (int d = 0; k < stepper->model->differentiated_samples && d < stepper->block.grid.axes;
             d++)
            gradients[d * MAX_DIFFERENTIATED + k][i] =
                difference(b, sample, index, d) * stepper->inverse_spacing[d];
    }
}

static void build_strip(const Builder *b, const Strip *strip, const Instant *at,
                        const Field *field) {
    const Stepper *stepper = b->stepper;
    const int *start = stepper->block.start, *first = strip->index;
    ALIGNED Row rows[MAX_SAMPLES + GRADIENT_ROWS];
    for (int row = 0; row < MAX_SAMPLES + GRADIENT_ROWS; row++)
        memset(rows[row], 0, (size_t)padded(strip->length) * sizeof(double));
    for (int i = 0; i < strip->length; i++)
        gather_point(b, (int[]){start[0] + first[0] + i, start[1] + first[1], start[2] + first[2]},
                     rows, rows + MAX_SAMPLES, i);
    stepper_set_strip(stepper, field, strip, at, rows);
}

static bool build_slice(const InitialData *data, const Stepper *stepper, const Box *box,
                        const Instant *at, const Field *field, Resolution *resolution,
                        Error *error) {
    static const double origin = 0;
    Builder b = {
        .stepper = stepper, .limited = stepper->model->limited_gradients, .resolution = resolution};
    Lattice lattice = {{1, 1, 1}, {&origin, &origin, &origin}};
    for (int d = 0; d < stepper->block.grid.axes; d++) {
        sampling_create(&b.along[d], &stepper->block, box, d);
        b.along[d].step = (ptrdiff_t)lattice_points(&lattice);
        lattice.count[d] = b.along[d].count;
        lattice.position[d] = b.along[d].position;
    }
    b.points = lattice_points(&lattice);
    b.samples = allocate(b.points * (size_t)stepper->model->samples, sizeof(double));
    Inputs inputs;
    bool ok = initial_data_read(data, &lattice, at->t, &inputs, error);
    if (ok)
        apply_mirrors(&b, &inputs);
    ok =
        ok && initial_data_sample(data, stepper->model, &lattice, at->t, &inputs, b.samples, error);
    inputs_free(&inputs);
    for (Strip strip = {0}; ok && box_next_strip(box, &strip);)
        build_strip(&b, &strip, at, field);
    free(b.samples);
    for (int d = 0; d < 3; d++) {
        free(b.along[d].position);
        free(b.along[d].sign);
    }
    return ok;
}

/* The samples of a whole block would take as much memory as its state. A slice is thick enough for
 * its margins, and for each reading of a file, to cost little. Its strips start on whole vectors.
 */
bool initial_next_slice(const Grid *grid, const Box *box, Box *slice) {
    enum { MOST_SLICES = 32, LEAST_LAYERS = 4 * REACH, LEAST_POINTS = 1 << 14 };
    const int d = grid->axes - 1, from = box_points(slice) ? slice->to[d] : box->from[d];
    if (box_points(box) == 0 || from == box->to[d])
        return false;
    const double share = fmax(1.0 / MOST_SLICES, LEAST_POINTS / (double)box_points(box));
    const int thickness = (int)fmax(LEAST_LAYERS, ceil(share * (box->to[d] - box->from[d])));
    *slice = *box;
    slice->from[d] = from;
    slice->to[d] = from + fewer(d ? thickness : padded(thickness), box->to[d] - from);
    return true;
}

bool initial_state(const InitialData *data, const Stepper *stepper, const Box *box,
                   const Instant *at, const Field *field, Resolution *resolution, Error *error) {
    bool ok = true;
    for (Box slice = {0}; ok && initial_next_slice(&stepper->block.grid, box, &slice);)
        ok = build_slice(data, stepper, &slice, at, field, resolution, error);
    return ok;
}
