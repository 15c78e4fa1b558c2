#include "output/format_1.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

enum { TOTALS = 4, PEAKS = 4, PARTS = 5, OTHERS = 7, CLOCK = 3 };

static const char *const parts[PARTS] = {"value", "time", "position_0", "position_1", "position_2"};
static const char *const others[OTHERS] = {
    "convergence/order",        "convergence/difference", "front/growth",
    "front/largest_growth",     "front/growing_rows",     "front/growing_since",
    "front/discontinuous_since"};
static const char *const clock_parts[CLOCK] = {"t", "dt", "steps"};

/* Format 1 had no damping, and wrote out the cleaning speeds' default, the speed of light, as 1. */
char *format_1_input(const char *input) {
    char *lines = string_copy(input), *rest;
    const char *section = "";
    Text text = {0};
    for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        section = line[0] == '[' ? line : section;
        bool is_default =
            strcmp(section, "[cleaning]") == 0 &&
            (strcmp(line, "curl_speed = 1") == 0 || strcmp(line, "divergence_speed = 1") == 0);
        if (!is_default)
            text_append(&text, "%s\n", line);
    }
    text_append(&text, "[scheme]\nconstraint_damping = 0\n");
    free(lines);
    return text.data;
}

static bool name_record(const Reader *reader, const Model *model, Ledger *ledger, Error *error) {
    double last_output, last_row, totals[TOTALS], validity[PEAKS * PARTS + OTHERS];
    if (!reader_number(reader, "last_output", &last_output, error) ||
        !reader_number(reader, "last_row", &last_row, error) ||
        !reader_values(reader, "initial_total", totals, TOTALS, error) ||
        !reader_values(reader, "validity", validity, COUNT_OF(validity), error))
        return false;
    ledger_keep(ledger, &last_output, "last_output");
    ledger_keep(ledger, &last_row, "last_row");
    for (int v = 0; v < model->conserved; v++)
        ledger_keep(ledger, &totals[v], "initial_total/%s", model->variable[v].name);
    for (int i = 0; i < fewer(PEAKS, model->columns) * PARTS; i++) /* of the first columns */
        ledger_keep(ledger, &validity[i], "peak/%s/%s", column_label(&model->column[i / PARTS]),
                    parts[i % PARTS]);
    for (int i = 0; i < OTHERS; i++)
        ledger_keep(ledger, &validity[PEAKS * PARTS + i], "%s", others[i]);
    return true;
}

static bool name_clock(const Reader *reader, const Model *model, int depth, Ledger *ledger,
                       Error *error) {
    double clock[CLOCK + TOTALS];
    char *name = string_format("level_%d/clock", depth);
    bool ok = reader_values(reader, name, clock, COUNT_OF(clock), error);
    free(name);
    for (int i = 0; ok && i < CLOCK; i++)
        ledger_keep(ledger, &clock[i], "level_%d/%s", depth, clock_parts[i]);
    for (int v = 0; ok && v < model->conserved; v++)
        ledger_keep(ledger, &clock[CLOCK + v], "level_%d/outflow/%s", depth,
                    model->variable[v].name);
    return ok;
}

char *format_1_ledger(const Reader *reader, const Ladder *ladder, Error *error) {
    const Model *model = &ladder->problem->model;
    Ledger ledger = {0};
    bool ok = name_record(reader, model, &ledger, error);
    for (int depth = 0; ok && depth < ladder->count; depth++)
        ok = name_clock(reader, model, depth, &ledger, error);
    if (ok)
        return ledger.text.data;
    free(ledger.text.data);
    return NULL;
}
