/* Finds the columns' names and units among the lines above the data. */
#pragma once

#include "base/error.h"
#include "tables/table_columns.h"
#include "tables/table_row.h"

typedef struct {
    char *text; /* without the mark of a comment */
    int number;
    bool commented;
} Heading;

/* The titles, comments, header and row of units above a table's data. */
typedef struct {
    int count;
    Heading *headings;
} Preamble;

void preamble_add(Preamble *preamble, const char *line, int number);
void preamble_free(Preamble *preamble);

/* Whether the key, or a header just above, names two or more quantities in a row like `data`. */
bool preamble_announces(const Preamble *preamble, const TableRequest *request,
                        const TableRow *data);

/* Creates the table's columns, to suit `data`, its first row. */
bool table_read_header(const Preamble *preamble, const TableRow *data, Table *table, Error *error);
