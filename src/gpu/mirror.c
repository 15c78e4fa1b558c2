#include "gpu/mirror.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "gpu/driver.h"

/* Some of the host's memory, and its copy. */
typedef struct {
    const char *host;
    char *copy;
    size_t bytes;
} Twin;

enum { MAX_TWINS = 24 };

struct Mirror {
    Device device; /* first, so that its address is the mirror's */
    Gpu *gpu;
    Stepper *stepper;
    const double *steps;
    Twin twin[MAX_TWINS];
    int twins;
    Launch launch; /* what stays the same is set once */
    double *dense; /* the host's side of Launch.dense */
    bool fetched;

    /* Two UniformGeometry, and the times that they, the held ghosts and the layers are for. */
    double *geometry[2], geometry_time[2], held_time, layers_time;
};

static void *add_twin(Mirror *mirror, const void *host, size_t bytes) {
    if (!host)
        return NULL;
    Twin *twin = &mirror->twin[next_index(&mirror->twins, MAX_TWINS)];
    *twin = (Twin){host, gpu_copy(mirror->gpu, host, bytes), bytes};
    return twin->copy;
}

static const Twin *twin_of(const Mirror *mirror, const void *host) {
    const Twin *twin = mirror->twin;
    while ((uintptr_t)host - (uintptr_t)twin->host >= twin->bytes)
        twin++;
    return twin;
}

static void *on_gpu(const Mirror *mirror, const void *host) {
    const Twin *twin = host ? twin_of(mirror, host) : NULL;
    return twin && twin->copy ? twin->copy + ((const char *)host - twin->host) : NULL;
}

static void upload_twin(const Mirror *mirror, const void *host) {
    const Twin *twin = twin_of(mirror, host);
    gpu_upload(mirror->gpu, twin->copy, twin->host, twin->bytes);
}

static Field field_on_gpu(const Mirror *mirror, Field field) {
    field.origin = on_gpu(mirror, field.origin);
    field.memory = NULL;
    return field;
}

static Field add_field(Mirror *mirror, Field field) {
    add_twin(mirror, field.memory, (size_t)(field.variables * field.stride) * sizeof(double));
    return field_on_gpu(mirror, field);
}

static void launch_on(Mirror *mirror, Entry entry, const Box *box) {
    mirror->launch.box = *box;
    gpu_launch(mirror->gpu, entry, box_points(box), &mirror->launch);
}

static void fetch_box(Mirror *mirror, const Field *field, Box box) {
    const size_t points = box_points(&box);
    mirror->launch.out = field_on_gpu(mirror, *field);
    launch_on(mirror, ENTRY_pack, &box);
    gpu_download(mirror->gpu, mirror->dense, mirror->launch.dense,
                 points * (size_t)field->variables * sizeof(double));
    for (int v = 0; v < field->variables && !gpu_error(mirror->gpu); v++)
        field_unpack(field, v, &box, mirror->dense + (size_t)v * points);
}

static void put_box(Mirror *mirror, const Field *field, Box box) {
    size_t values = 0;
    for (int v = 0; v < field->variables; v++)
        values += field_pack(field, v, &box, mirror->dense + values);
    gpu_upload(mirror->gpu, mirror->launch.dense, mirror->dense, values * sizeof(double));
    mirror->launch.out = field_on_gpu(mirror, *field);
    launch_on(mirror, ENTRY_unpack, &box);
}

/* A side without a rule has another rank beyond it. */
void mirror_fetch_rims(Mirror *mirror, const Field *field) {
    const Block *block = &mirror->stepper->block;
    for (int n = 0; n < 2 * block->grid.axes; n++)
        if (mirror->launch.rule[n / 2][n % 2] == NO_RULE)
            fetch_box(mirror, field, block_rim(block, n / 2, n % 2, block->halo));
}

static void put_ghosts(Mirror *mirror, const Field *field, GhostRule rule) {
    const Block *block = &mirror->stepper->block;
    for (int n = 0; n < 2 * block->grid.axes; n++)
        if (mirror->launch.rule[n / 2][n % 2] == rule)
            put_box(mirror, field, block_ghosts(block, n / 2, n % 2, block->halo));
}

void mirror_put_ghosts(Mirror *mirror, const Field *field) {
    put_ghosts(mirror, field, NO_RULE);
}

/* The copy for one time, which replaces any but that for the time `kept`. */
static const double *geometry_on_gpu(Mirror *mirror, const Instant *at, double kept) {
    const double *time = mirror->geometry_time;
    const int n = time[0] == at->t ? 0 : time[1] == at->t ? 1 : time[0] == kept;
    if (at->points.offset && time[n] != at->t) {
        UniformGeometry rows;
        for (int m = 0; m < GEOMETRY_ROWS; m++)
            for (int i = 0; i < COUNT_OF(rows[m]); i++)
                rows[m][i] = at->points.rows[at->points.offset[m]];
        gpu_upload(mirror->gpu, mirror->geometry[n], rows, sizeof rows);
        mirror->geometry_time[n] = at->t;
    }
    return mirror->geometry[n];
}

static Mirror *begin_phase(Device *device, const Stage *stage) {
    Mirror *mirror = (Mirror *)device;
    mirror->launch.step = *mirror->steps;
    mirror->launch.out = field_on_gpu(mirror, *stage->out);
    mirror->launch.to = geometry_on_gpu(mirror, &stage->to, stage->from.t);
    mirror->fetched = false;
    return mirror;
}

static void advance(Device *device, const Stage *stage, const Box *box) {
    Mirror *mirror = begin_phase(device, stage);
    Launch *launch = &mirror->launch;
    const Stepper *stepper = stage->stepper;
    launch->stepper.agreed = stepper->agreed;
    launch->stepper.damping = stepper->damping;
    launch->stepper.stiff = stepper->stiff;
    launch->stage = (Stage){.method = on_gpu(mirror, stage->method),
                            .rule = on_gpu(mirror, stage->rule),
                            .number = stage->number,
                            .is_last = stage->is_last,
                            .dt = stage->dt,
                            .to.t = stage->to.t,
                            .bounding = stage->bounding,
                            .layers = launch->stage.layers};
    launch->in = field_on_gpu(mirror, *stage->in);
    launch->from = geometry_on_gpu(mirror, &stage->from, stage->to.t);
    launch_on(mirror,
              stepper->scheme.reconstruction == WENO5 ? ENTRY_advance_weno : ENTRY_advance_limited,
              box);
}

static void close_box(Device *device, const Stage *stage, const Box *box) {
    launch_on(begin_phase(device, stage), ENTRY_close_points, box);
}

/* The host evaluates the user's formulas, and sends what has changed. */
static void update_held(Mirror *mirror, const Edges *edges) {
    const Layers *layers = edges_layers(edges);
    if (layers && layers->time != mirror->layers_time) {
        upload_twin(mirror, edges->held.memory);
        for (int d = 0; d < 3; d++) {
            upload_twin(mirror, layers->sigma[d]);
            upload_twin(mirror, layers->slope[d]);
        }
    } else if (edges->time != mirror->held_time) {
        put_ghosts(mirror, &edges->held, FIXED_RULE);
    }
    mirror->layers_time = edges->layers.time;
    mirror->held_time = edges->time;
}

static size_t largest_side(const Block *block) {
    size_t points = 0;
    for (int d = 0; d < block->grid.axes; d++) {
        const Box side = block_rim(block, d, LOWER, 1);
        points = box_points(&side) > points ? box_points(&side) : points;
    }
    return points;
}

static void fill_edges(Device *device, const Stage *stage, const Edges *edges, const Field *field,
                       GhostKind kind) {
    Mirror *mirror = begin_phase(device, stage);
    update_held(mirror, edges);
    mirror->launch.out = field_on_gpu(mirror, *field);
    mirror->launch.kind = kind;
    gpu_launch(mirror->gpu, ENTRY_fill_edges, largest_side(&stage->stepper->block),
               &mirror->launch);
}

static Stepper add_stepper(Mirror *mirror, const Stepper *host) {
    Stepper stepper = {.scheme = host->scheme, .block = host->block};
    memcpy(stepper.inverse_spacing, host->inverse_spacing, sizeof stepper.inverse_spacing);
    add_twin(mirror, host->x_faces - 1, ((size_t)host->block.size[0] + 1) * sizeof(double));
    stepper.x_faces = on_gpu(mirror, host->x_faces);
    for (int s = 0; s < MAX_STAGES; s++)
        stepper.state[s] = add_field(mirror, host->state[s]);
    stepper.auxiliary = add_field(mirror, host->auxiliary);
    add_twin(mirror, runge_kutta(RK2), sizeof(RungeKutta));
    add_twin(mirror, runge_kutta(host->scheme.integrator), sizeof(RungeKutta));
    return stepper;
}

static const Layers *add_layers(Mirror *mirror, const Layers *host, Field target) {
    const int *size = mirror->stepper->block.size;
    Layers layers = {.target = target, .between = host->between};
    layers.weight = add_twin(mirror, host->weight, (size_t)size[0] * sizeof(double));
    for (int d = 0; d < 3; d++) {
        layers.sigma[d] = add_twin(mirror, host->sigma[d], (size_t)size[d] * sizeof(double));
        layers.slope[d] = add_twin(mirror, host->slope[d], (size_t)size[d] * sizeof(double));
    }
    return gpu_copy(mirror->gpu, &layers, sizeof layers);
}

static void add_edges(Mirror *mirror, const Edges *edges) {
    Launch *launch = &mirror->launch;
    launch->held = add_field(mirror, edges->held);
    if (edges_layers(edges))
        launch->stage.layers = add_layers(mirror, &edges->layers, launch->held);
    for (int n = 0; n < 2 * 3; n++)
        launch->rule[n / 2][n % 2] = edges->edge[n / 2][n % 2].rule;
    mirror->held_time = edges->time;
    mirror->layers_time = edges->layers.time;
}

static size_t dense_bytes(const Model *model, const Block *block) {
    return largest_side(block) *
           (size_t)(block->halo * (model->variables + model->shared_auxiliaries)) * sizeof(double);
}

Mirror *mirror_create(Gpu *gpu, Stepper *stepper, const Edges *edges, const double *steps) {
    const size_t dense = dense_bytes(stepper->model, &stepper->block);
    Mirror *mirror = allocate(1, sizeof *mirror);
    *mirror = (Mirror){
        {advance, close_box, fill_edges}, gpu, stepper, steps, .dense = allocate(dense, 1)};
    mirror->launch.stepper = add_stepper(mirror, stepper);
    add_edges(mirror, edges);
    mirror->launch.dense = gpu_copy(gpu, NULL, dense);
    mirror->launch.findings = gpu_copy(gpu, NULL, sizeof(Findings));
    for (int n = 0; n < 2; n++) {
        mirror->geometry[n] = gpu_copy(gpu, NULL, sizeof(UniformGeometry));
        mirror->geometry_time[n] = NAN;
    }
    return mirror;
}

void mirror_free(Mirror *mirror) {
    if (mirror)
        free(mirror->dense);
    free(mirror);
}

/* Beside the fields, it has the faces' places along the first axis, and three rows for the layers.
 */
double mirror_bytes(const Model *model, const Scheme *scheme, const Block *block) {
    const int later_stages = runge_kutta(scheme->integrator)->stages - 1;
    const int rows = grid_has_layers(&block->grid) ? 4 : 1;
    return field_bytes(block,
                       model->variables + later_stages * model->transported + model->auxiliaries) +
           edges_bytes(model, block) + (double)dense_bytes(model, block) +
           (double)rows * block->size[0] * sizeof(double) + sizeof(Findings) +
           2 * sizeof(UniformGeometry);
}

Device *mirror_device(Mirror *mirror) {
    return &mirror->device;
}

void mirror_fetch(Mirror *mirror) {
    double *solution = mirror->stepper->state[0].memory;
    const Twin *twin = twin_of(mirror, solution);
    if (!mirror->fetched)
        gpu_download(mirror->gpu, solution, twin->copy, twin->bytes);
    mirror->fetched = true;
}

Stop mirror_collect(Mirror *mirror) {
    Stepper *stepper = mirror->stepper;
    Findings found = {0};
    Maxima maxima = {0};
    gpu_download(mirror->gpu, &found, mirror->launch.findings, sizeof found);
    gpu_clear(mirror->gpu, mirror->launch.findings, offsetof(Findings, failed_step));
    for (int slot = 0; slot < TALLY_SLOTS; slot++) {
        for (int b = 0; b < BOUNDS; b++)
            if (b <= BOUND_RATE || stepper->model->bounded[b])
                maxima.lane[b][0] = greater(found.bounds[b][slot], maxima.lane[b][0]);
        for (int v = 0; v < MAX_CONSERVED; v++)
            stepper->outflow[v] += found.outflow[v][slot];
        for (int k = 0; k < DEPARTURES; k++)
            stepper->departed[k] += found.departed[k][slot];
    }
    stepper->bounds = fold_bounds(stepper->model, &maxima, stepper->bounds);
    if (found.failed_step > 0 || gpu_error(mirror->gpu))
        stepper->bounds.rate = INFINITY;
    return (Stop){found.failed_step, found.failed_at};
}
