#include "tables/initial_names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"

static const char *const COORDINATES[] = {"x", "y", "z"};
static const char *const VELOCITY[] = {"vx", "vy", "vz"}, *const FOUR_VELOCITY[] = {"ux", "uy",
                                                                                    "uz"};
static const char *const STRESS[] = {"pi_xx", "pi_xy", "pi_xz", "pi_yy", "pi_yz", "pi_zz", "Pi"};

static void ask(InitialRequest *request, const char *const quantities[], int count) {
    TableRequest *table = &request->table;
    for (int i = 0; i < count; i++)
        if (!request_lists(table, quantities[i]) && table->quantity_count < MAX_INITIAL_QUANTITIES)
            request->quantities[table->quantity_count++] = quantities[i];
}

void initial_request_create(InitialRequest *request, const char *name, const char *columns,
                            const char *coordinates, const char *const fields[], int count) {
    TableRequest *table = &request->table;
    *table = (TableRequest){.name = name,
                            .quantities = request->quantities,
                            .key = "initial.columns",
                            .columns = columns};
    for (int c = 0; c < 3; c++)
        if (strchr(coordinates, *COORDINATES[c]))
            ask(request, &COORDINATES[c], 1);
    request->axes = table->quantity_count;
    ask(request, fields, count);
    if (request_lists(table, "eps"))
        ask(request, (const char *const[]){"s"}, 1);
    if (request_lists(table, "vx")) {
        ask(request, FOUR_VELOCITY, 3);
        if (request->axes == 1)
            ask(request, (const char *const[]){"v"}, 1);
    }
    if (request_lists(table, "Ttt"))
        ask(request, STRESS, COUNT_OF(STRESS));
    int needed = table->quantity_count;
    ask(request, (const char *const[]){"time"}, 1);
    table->optional = table->quantity_count - needed;
}

static void drop(Table *table, const char *const quantities[], int count) {
    for (int i = 0; i < count; i++)
        if (table_find(table, quantities[i]))
            table_find(table, quantities[i])->quantity = NULL;
}

static bool has_any(const Table *table, const char *const quantities[], int count) {
    for (int i = 0; i < count; i++)
        if (table_find(table, quantities[i]))
            return true;
    return false;
}

enum { NO_VELOCITY = -1, SOME_VELOCITY = 3 };

/* The component that a name's suffix gives, as in "_x", "phi" or "2". */
static int component_of(const char *suffix) {
    static const char *const SUFFIXES[3][4] = {
        {"x", "r", "1"}, {"y", "2", "phi", "theta"}, {"z", "3", "eta"}};
    suffix += strspn(suffix, " _-^{$\\.");
    for (int c = 0; c < 3; c++)
        for (int i = 0; i < 4 && SUFFIXES[c][i]; i++) {
            size_t length = strlen(SUFFIXES[c][i]);
            if (strncasecmp(suffix, SUFFIXES[c][i], length) == 0 &&
                !isalpha((unsigned char)suffix[length]))
                return c;
        }
    return NO_VELOCITY;
}

/* What a name looks like: a component of a velocity, one without a direction, or neither. */
static int velocity_named(const char *name) {
    static const char *const STEMS[] = {"velocity", "vel", "v", "u", "flow", "beta"};
    for (int i = 0; i < COUNT_OF(STEMS); i++) {
        size_t length = strlen(STEMS[i]);
        if (strncasecmp(name, STEMS[i], length) == 0 && component_of(name + length) != NO_VELOCITY)
            return component_of(name + length);
    }
    for (const char *rest = name; *rest; rest++)
        if (strncasecmp(rest, "veloc", 5) == 0)
            return SOME_VELOCITY;
    return name_means(name, "v") || name_means(name, "u") || name_means(name, "speed")
               ? SOME_VELOCITY
               : NO_VELOCITY;
}

static bool check_velocities(const Table *table, Error *error) {
    for (const Column *column = table->columns; column < table->columns + table->count; column++) {
        int c = column->quantity ? NO_VELOCITY : velocity_named(column->label.name);
        int first = c == SOME_VELOCITY ? 0 : c, count = c == SOME_VELOCITY ? 3 : 1;
        if (c != NO_VELOCITY && !has_any(table, VELOCITY + first, count) &&
            !has_any(table, FOUR_VELOCITY + first, count))
            return refuse(
                error,
                "'%s' looks like a velocity, but cannot be used as one. Give either vx, vy, "
                "vz or the four-velocity ux, uy, uz, in the orthonormal frame (uz = tau "
                "u^eta). If it is something else, rename it%s",
                column->label.name,
                table->lines ? ", or skip it with - in initial.columns"
                             : ". A field must be a dataset of real numbers");
    }
    return true;
}

static bool is_in_units_of_T(const Table *table) {
    for (int i = 0; i < table->count; i++)
        if (table->columns[i].quantity && table->columns[i].unit.temperature_power)
            return true;
    return false;
}

/* eps outranks T, which outranks s. Beside either density, a bare t is the time. */
static void settle_densities(const InitialRequest *request, Table *table) {
    Column *T = table_find(table, "T");
    bool has_eps = table_find(table, "eps");
    if (T && strcmp(T->label.name, "t") == 0 && !*T->label.unit &&
        (has_eps || table_find(table, "s")))
        T->quantity = table_find(table, "time") ? NULL : request_lists(&request->table, "time");
    if (has_eps || table_find(table, "T"))
        drop(table, (const char *const[]){"s"}, 1);
    if (has_eps && !is_in_units_of_T(table))
        drop(table, (const char *const[]){"T"}, 1);
}

bool initial_names_settle(const InitialRequest *request, Table *table, Error *error) {
    settle_densities(request, table);
    if (!request_lists(&request->table, "vx"))
        return true;
    Column *v = table_find(table, "v");
    int along = request->quantities[0][0] - 'x';
    if (v)
        v->quantity = table_find(table, VELOCITY[along]) ? NULL : VELOCITY[along];
    if (has_any(table, VELOCITY, 3))
        drop(table, FOUR_VELOCITY, 3);
    if (has_any(table, (const char *const[]){"Ttt", "Ttx", "Tty", "Ttz"}, 4))
        drop(table, STRESS, COUNT_OF(STRESS));
    return check_velocities(table, error) || locate(error, "%s: ", request->table.name);
}

void initial_names_warn(const InitialRequest *request, const Table *table, Text *notes) {
    Text names = {0};
    for (int i = 0; i < table->count; i++) {
        const char *name = table->columns[i].label.name;
        if (!table->columns[i].quantity && *name && strcmp(name, "-") != 0)
            text_append(&names, "%s%s", names.data ? ", " : "", name);
    }
    if (names.data)
        text_append(notes, "warning: %s: these %s are not used: %.500s\n", request->table.name,
                    table->lines ? "columns" : "datasets", names.data);
    free(names.data);
}
