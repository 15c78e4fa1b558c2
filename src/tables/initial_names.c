#include "tables/initial_names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"

enum { ANY_DIRECTION = 7 };

/* On a single axis, a velocity needs no direction. */
static const Input SPEED = {"v", .file_only = true, .aliases = {"vel", "velocity"}};

/* The model's velocity along the first axis, or NULL. */
static const Input *first_velocity(const TableRequest *request) {
    for (int i = request->axes; request->axes && i < request->count; i++)
        if (request->quantity[i]->role == ROLE_VELOCITY &&
            request->quantity[i]->parity == 1U << (request->quantity[0] - coordinate_quantities))
            return request->quantity[i];
    return NULL;
}

TableRequest initial_request(const InitialSource *source, const char *coordinates) {
    TableRequest request = {
        .name = source->path, .key = "initial.columns", .columns = source->columns};
    for (; *coordinates; coordinates++)
        request.quantity[request.count++] = &coordinate_quantities[*coordinates - 'x'];
    request.axes = request.count;
    request_add(&request, source->inputs->list);
    if (request.axes == 1 && first_velocity(&request))
        request.quantity[request.count++] = &SPEED;
    request.quantity[request.count++] = &time_quantity;
    return request;
}

bool name_is_velocity(const char *name) {
    return name_means(name, &SPEED) || name_is(name, "u");
}

/* The direction that a name's suffix gives, as in "_x", "phi" or "2", as a parity; or 0. */
static unsigned direction_of(const char *suffix) {
    static const char *const SUFFIXES[3][4] = {
        {"x", "r", "1"}, {"y", "2", "phi", "theta"}, {"z", "3", "eta"}};
    suffix += strspn(suffix, " _-^{$\\.");
    for (int c = 0; c < 3; c++)
        for (int i = 0; i < 4 && SUFFIXES[c][i]; i++) {
            size_t length = strlen(SUFFIXES[c][i]);
            if (strncasecmp(suffix, SUFFIXES[c][i], length) == 0 &&
                !isalpha((unsigned char)suffix[length]))
                return 1U << c;
        }
    return 0;
}

/* The directions of the velocity that a name looks like; 0 if it looks like none. */
static unsigned velocity_named(const char *name) {
    static const char *const STEMS[] = {"velocity", "vel", "v", "u", "flow", "beta"};
    for (int i = 0; i < COUNT_OF(STEMS); i++) {
        size_t length = strlen(STEMS[i]);
        if (strncasecmp(name, STEMS[i], length) == 0 && direction_of(name + length))
            return direction_of(name + length);
    }
    return string_contains(name, "veloc") || name_is_velocity(name) || name_is(name, "speed")
               ? ANY_DIRECTION
               : 0;
}

static bool check_velocities(const Table *table, Error *error) {
    const Column *const end = table->columns + table->count;
    unsigned given = 0;
    for (const Column *column = table->columns; column < end; column++)
        if (column->quantity && column->quantity->role == ROLE_VELOCITY)
            given |= column->quantity->parity;
    for (const Column *column = table->columns; column < end; column++) {
        const unsigned directions = column->quantity ? 0 : velocity_named(column->label.name);
        if (directions && !(directions & given))
            return refuse(
                error,
                "'%s' looks like a velocity, but cannot be used as one. Give either vx, vy, "
                "vz or the four-velocity ux, uy, uz, in the orthonormal frame (uz = tau "
                "u^eta). If it is something else, rename it%s",
                column->label.name,
                column->path ? ". A field must be a dataset of real numbers"
                             : ", or skip it with - in initial.columns");
    }
    return true;
}

/* Whether another column has the same role and, if `outranks`, a lower rank. */
static bool has_rival(const Table *table, const Column *column, bool outranks) {
    for (const Column *other = table->columns; other < table->columns + table->count; other++)
        if (other != column && other->quantity && other->quantity->role == column->quantity->role &&
            (!outranks || other->quantity->rank < column->quantity->rank))
            return true;
    return false;
}

/* T stays for as long as it is the unit of another column. */
static void drop_outranked(Table *table) {
    Column *T = table_find(table, "T");
    bool is_unit = false;
    for (Column *column = table->columns; column < table->columns + table->count; column++) {
        if (column->quantity && column != T && has_rival(table, column, true))
            column->quantity = NULL;
        is_unit |= column->quantity && column->unit.temperature_power;
    }
    if (T && !is_unit && has_rival(table, T, true))
        T->quantity = NULL;
}

/* A column takes on another meaning, unless that is taken. */
static void reassign(const Table *table, Column *column, const Input *quantity) {
    column->quantity = table_find(table, quantity->name) ? NULL : quantity;
}

static bool has_stand_in(const Table *table) {
    for (const Column *column = table->columns; column < table->columns + table->count; column++)
        if (column->quantity && column->quantity->stands_in)
            return true;
    return false;
}

/* Beside another density, a bare t is the time. */
bool initial_names_settle(Table *table, Error *error) {
    Column *T = table_find(table, "T"), *speed = table_find(table, SPEED.name);
    const Input *velocity = first_velocity(&table->request);
    if (T && strcmp(T->label.name, "t") == 0 && !*T->label.unit &&
        (has_rival(table, T, false) || has_stand_in(table)))
        reassign(table, T, &time_quantity);
    if (speed && velocity)
        reassign(table, speed, velocity);
    drop_outranked(table);
    return ((!velocity || check_velocities(table, error)) &&
            table_check_temperature(table, error)) ||
           locate(error, "%s: ", table->request.name);
}

void initial_names_warn(const Table *table, Text *notes) {
    Text names = {0};
    for (int i = 0; i < table->count; i++) {
        const char *name = table->columns[i].label.name;
        if (!table->columns[i].quantity && *name && strcmp(name, "-") != 0)
            text_append(&names, "%s%s", names.data ? ", " : "", name);
    }
    if (names.data)
        text_append(notes, "warning: %s: these %s are not used: %.500s\n", table->request.name,
                    table->columns->path ? "datasets" : "columns", names.data);
    free(names.data);
}
