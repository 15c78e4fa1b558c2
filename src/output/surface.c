#include "output/surface.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "config/input.h"
#include "io/directory.h"

#define ELEMENT_GROUP "freezeout/elements/"
#define SLICE_GROUP "freezeout/slice/"

static const char *element_name(int v) {
    static const char *const own[ELEMENT_FLUID] = {
        "key", "t", "x", "y", "z", "dSigma_t", "dSigma_x", "dSigma_y", "dSigma_z"};
    return v < ELEMENT_FLUID ? own[v] : landau_quantities[v - ELEMENT_FLUID].name;
}

typedef struct {
    char text[48];
} Name;

static Name name_in(const char *group, const char *item) {
    Name name;
    snprintf(name.text, sizeof name.text, "%s%s", group, item);
    return name;
}

double surface_elements(const Freezeout *freezeout) {
    return (double)team_sum_bits(freezeout->team, freezeout->elements.count);
}

static double datasets_bytes(int datasets, double values) {
    return datasets * (sizeof(double) * values + BYTES_PER_DATASET);
}

double surface_bytes(const Problem *problem, double elements) {
    const int datasets = ELEMENT_VALUES - ELEMENT_POSITION;
    return isnan(freezeout_temperature(problem)) ? 0 : datasets_bytes(datasets, elements);
}

/* A dataset for each of the elements' values, from `first` on. */
static void write_elements(Writer *writer, Freezeout *freezeout, const char *group, int first) {
    Rows *elements = &freezeout->elements;
    const size_t start = rows_sort(freezeout->team, elements);
    Slab slab = slab_of_line((int64_t)surface_elements(freezeout), (int64_t)start,
                             (int64_t)elements->count);
    double *values = allocate(elements->count, sizeof *values);
    for (int v = first; v < ELEMENT_VALUES; v++) {
        for (size_t n = 0; n < elements->count; n++)
            values[n] = rows_at(elements, n)[v];
        writer_slab(writer, name_in(group, element_name(v)).text, &slab, values);
    }
    free(values);
}

/* dSigma is per unit of each coordinate that the grid neither resolves nor turns through. */
static void label_units(Writer *writer, const Space *space, int angles) {
    const char *unitless = space->spacetime.kind->unitless;
    int lengths = 3;
    for (int d = space->axes; d < 3; d++) {
        const bool angle = space->coordinate[d] > 0 && space->coordinate[d] <= angles;
        lengths -= !angle && !strchr(unitless, space_letter(space, 1 + d));
    }
    char *volume = string_format("GeV^-%d", lengths);
    for (int v = ELEMENT_POSITION; v < ELEMENT_VALUES; v++) {
        const char *name = element_name(v), *units = volume;
        if (v < ELEMENT_NORMAL)
            units = strstr(unitless, name) ? "1" : "GeV^-1";
        else if (v >= ELEMENT_FLUID)
            units = landau_quantities[v - ELEMENT_FLUID].units;
        writer_label(writer, name, "units", units);
    }
    free(volume);
}

static void describe_axis(Writer *writer, const Grid *grid, int d) {
    static const char *const names[] = {"from_", "to_", "spacing_", "mirror_", "period_"};
    const Axis *axis = &grid->axis[d];
    const double values[] = {axis->from, axis->to, axis_spacing(axis), grid_mirror(grid, d),
                             grid_period(grid, d)};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (!isnan(values[i]))
            writer_number(writer, "/", name_in(names[i], axis_name(axis)).text, values[i]);
}

static void describe_grid(Writer *writer, const Problem *problem, const Grid *grid) {
    static const char *const coordinates[] = {"cartesian", "cylindrical", "spherical"};
    char axes[4] = "";
    for (int d = 0; d < grid->axes; d++) {
        axes[d] = *axis_name(&grid->axis[d]);
        describe_axis(writer, grid, d);
    }
    writer_label(writer, "/", "axes", axes);
    writer_label(writer, "/", "metric", keys_word(&problem->config.keys, "spacetime.metric"));
    writer_label(writer, "/", "coordinates", coordinates[grid->angles]);
}

bool surface_write(const Output *output, Freezeout *freezeout, Error *error) {
    if (!freezeout->level)
        return true;
    const Problem *problem = freezeout->level->problem;
    char *path = output_path(output, SURFACE_FILE);
    const double bytes = surface_bytes(problem, surface_elements(freezeout));
    Writer *writer = writer_create(output->team, path, bytes, error);
    free(path);
    if (!writer)
        return false;
    char *input = input_resolved(&problem->config.keys, OF_JOB);
    writer_text(writer, "input", input);
    free(input);
    const Isotherm *isotherm = &freezeout->isotherm;
    describe_grid(writer, problem, &isotherm->block->grid);
    writer_number(writer, "/", "cs2", eos_state(isotherm->eos, BY_TEMPERATURE, isotherm->T).cs2);
    writer_number(writer, "/", "complete", freezeout_is_complete(freezeout));
    writer_number(writer, "/", "reaches_edge", !isnan(freezeout->edge_time));
    write_elements(writer, freezeout, "", ELEMENT_POSITION);
    label_units(writer, &problem->model.space, problem->config.grid.angles);
    return writer_publish(writer, error);
}

double surface_checkpoint_bytes(const Problem *problem, double elements) {
    if (isnan(freezeout_temperature(problem)))
        return 0;
    const Grid finest = grid_refine(&problem->config.grid, problem->config.levels - 1);
    return datasets_bytes(ELEMENT_VALUES, elements) +
           datasets_bytes(SLICE_VARIABLES, grid_cells(&finest));
}

void surface_save(Writer *writer, Freezeout *freezeout) {
    if (!freezeout->level)
        return;
    write_elements(writer, freezeout, ELEMENT_GROUP, ELEMENT_KEY);
    for (int v = 0; v < SLICE_VARIABLES; v++)
        writer_field(writer, name_in(SLICE_GROUP, landau_quantities[v].slice_name).text,
                     freezeout->isotherm.block, &freezeout->last.field, v);
}

/* Each rank keeps the share that it reads, wherever the elements lie. */
static bool restore_elements(const Reader *reader, const Team *team, Rows *elements, Error *error) {
    Slab whole;
    if (!team_agree(team, reader_shape(reader, ELEMENT_GROUP "key", &whole, error), error))
        return false;
    const Slab share = slab_share(&whole, team->rank, team->size);
    while (elements->count < slab_points(&share))
        rows_append(elements);
    for (int v = 0; v < ELEMENT_VALUES; v++) {
        double *values =
            reader_slab(reader, team, name_in(ELEMENT_GROUP, element_name(v)).text, &share, error);
        if (!values)
            return false;
        for (size_t n = 0; n < elements->count; n++)
            rows_at(elements, n)[v] = values[n];
        free(values);
    }
    return true;
}

bool surface_restore(const Reader *reader, Freezeout *freezeout, Error *error) {
    if (!freezeout->level)
        return true;
    bool ok = restore_elements(reader, freezeout->team, &freezeout->elements, error);
    for (int v = 0; ok && v < SLICE_VARIABLES; v++)
        ok = reader_field(reader, freezeout->team,
                          name_in(SLICE_GROUP, landau_quantities[v].slice_name).text,
                          freezeout->isotherm.block, &freezeout->last.field, v, error);
    return ok;
}

void surface_summarise(Json *json, const Freezeout *freezeout) {
    if (!freezeout->finished)
        return;
    json_open(json, "freezeout");
    json_number(json, landau_quantities[LANDAU_T].name, freezeout->isotherm.T);
    json_string(json, "surface",
                freezeout_is_complete(freezeout) && isnan(freezeout->edge_time) ? "closed"
                                                                                : "open");
    json_number(json, "elements", freezeout->count);
    json_number(json, "volume", freezeout->volume);
    json_number(json, "last_time", freezeout->last_time);
    json_number(json, "edge_time", freezeout->edge_time);
    json_number(json, "unmatched_share", freezeout->unmatched_share);
    json_close(json);
}
