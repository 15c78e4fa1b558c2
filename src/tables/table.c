#include "tables/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"
#include "base/typography.h"
#include "tables/table_header.h"

enum { MAX_PREAMBLE_LINES = 1000 };

typedef struct {
    const TableRequest *request;
    Lines lines;
    TableRow row;
    Separator separator;
    int capacity, first_line;
    /* The first line with a decimal point, a comma in a number, and a sure decimal comma. */
    int point_line, comma_line, decimal_comma_line;
} Parser;

/* Moves to the next line that is not empty, and makes it plain. */
static bool next_line(Lines *lines) {
    while (lines_next(lines)) {
        make_plain(lines->line);
        if (!line_is_empty(lines->line))
            return true;
    }
    return false;
}

/* Likewise, past comments too. */
static bool next_row(Lines *lines) {
    while (next_line(lines))
        if (!line_comment(lines->line)) {
            line_cut_comment(lines->line);
            return true;
        }
    return false;
}

/* Splits the line at the separator that yields the most numbers, and returns their count. */
static int split_at_best(Parser *parser, const char *line) {
    int most = -1;
    for (Separator separator = 0; separator < SEPARATORS; separator++) {
        row_split(&parser->row, line, separator);
        int numbers = row_numbers(&parser->row);
        if (numbers > most) {
            most = numbers;
            parser->separator = separator;
        }
    }
    row_split(&parser->row, line, parser->separator);
    return most;
}

/* A row of mostly numbers, or one that a header announces. Where tabs and blanks split it
 * differently, the header decides. */
static bool is_first_row(Parser *parser, const Preamble *preamble, char *line) {
    if (line_comment(line))
        return false;
    line_cut_comment(line);
    int numbers = split_at_best(parser, line);
    if (numbers < 2)
        return false;
    if (preamble_announces(preamble, parser->request, &parser->row))
        return true;
    if (parser->separator == BY_BLANK) {
        row_split(&parser->row, line, BY_TAB);
        if (preamble_announces(preamble, parser->request, &parser->row))
            return true;
        row_split(&parser->row, line, BY_BLANK);
    }
    return 2 * numbers > parser->row.filled;
}

/* Whether the line gives this count of rows or of their intervals, as Fortran's "0.005 81" does; or
 * the size of their lattice, as in "90 90". */
static bool gives_count(const TableRow *row, int rows) {
    double value, product = 1;
    for (int i = 0; i < row->filled && cell_number(row->cells[i], &value); i++) {
        product *= value;
        if (value == rows || value == rows - 1 || product == rows || product == rows - 1)
            return true;
    }
    return false;
}

/* If the line has another length than the next two, which agree, the rows below it; else 0. */
static int rows_below_odd_line(const Parser *parser) {
    Parser scout = {.lines.rest = parser->lines.rest};
    int rows = 0, cells[2] = {0};
    for (; rows < 2 && next_row(&scout.lines); rows++) {
        split_at_best(&scout, scout.lines.line);
        cells[rows] = scout.row.filled;
    }
    if (cells[0] == 0 || cells[0] != cells[1] || cells[0] == parser->row.filled)
        return 0;
    while (next_row(&scout.lines))
        rows++;
    return rows;
}

static bool find_first_row(Parser *parser, Preamble *preamble, Error *error) {
    const char *name = parser->request->name;
    while (next_line(&parser->lines)) {
        char *line = parser->lines.line;
        bool is_row = is_first_row(parser, preamble, line);
        const bool doubtful =
            is_row && !preamble_announces(preamble, parser->request, &parser->row);
        const int below = doubtful ? rows_below_odd_line(parser) : 0;
        if (below && gives_count(&parser->row, below))
            continue;
        if (below && !line[strspn(line, "0123456789 \t")])
            return refuse(error,
                          "%s:%d: '%.60s' is neither a row like the next ones, nor the size of the "
                          "%d that follow; is the file cut short?",
                          name, parser->lines.number, line, below);
        if (is_row)
            return parser->row.count <= MAX_COLUMNS ||
                   refuse(error, "%s:%d: more columns than the limit of %d", name,
                          parser->lines.number, MAX_COLUMNS);
        if (preamble->count == MAX_PREAMBLE_LINES)
            return refuse(error, "%s: no row of two or more numbers within the limit of %d lines",
                          name, MAX_PREAMBLE_LINES);
        preamble_add(preamble, line, parser->lines.number);
    }
    return refuse(error, "%s: %s", name,
                  preamble->count ? "the table has no row of two or more numbers"
                                  : "the file is empty");
}

static bool is_read(const Table *table, const Column *column) {
    return column->quantity || !table->named;
}

static void make_room(Parser *parser, Table *table) {
    if (table->rows < parser->capacity)
        return;
    parser->capacity = 2 * parser->capacity + 64;
    size_t capacity = (size_t)parser->capacity;
    table->lines = reallocate(table->lines, capacity, sizeof(int));
    for (Column *column = table->columns; column < table->columns + table->count; column++)
        if (is_read(table, column))
            column->values = reallocate(column->values, capacity, sizeof(double));
}

static void note_first(int *line, bool condition, int number) {
    if (condition && !*line)
        *line = number;
}

static bool read_cell(Parser *parser, const char *cell, double *value, Error *error) {
    if (!*cell)
        return refuse(error, "the cell is empty");
    if (!cell_number(cell, value) || !isfinite(*value))
        return refuse(error, "'%.40s' is not a finite number written like -1234.5 or 1.5e-3%s",
                      cell,
                      strpbrk(cell, ", '") ? ", with no words and no thousands separator" : "");
    bool comma = strchr(cell, ',');
    note_first(&parser->point_line, strchr(cell, '.'), parser->lines.number);
    note_first(&parser->comma_line, comma, parser->lines.number);
    note_first(&parser->decimal_comma_line, comma && !cell_is_ambiguous(cell),
               parser->lines.number);
    return true;
}

static bool split_row(Parser *parser, int columns, Error *error) {
    const char *line = parser->lines.line;
    if (line_has_open_quote(line))
        return refuse(error, "a quote is not closed; a cell must stay on one line");
    row_split(&parser->row, line, parser->separator);
    int found = parser->row.filled;
    if (parser->separator == BY_BLANK && found != columns) /* empty cells, or text with spaces */
        row_split(&parser->row, line, BY_TAB);
    return row_fits(&parser->row, columns) ||
           refuse(error,
                  "the row '%.60s' has %d cell%s, but the table has %d columns from line %d on",
                  line, found, found == 1 ? "" : "s", columns, parser->first_line);
}

static bool read_row(Parser *parser, Table *table, Error *error) {
    if (!split_row(parser, table->count, error))
        return false;
    make_room(parser, table);
    for (int i = 0; i < table->count; i++) {
        Column *column = &table->columns[i];
        if (column->quantity && column->quantity->optional) {
            if (!cell_number(parser->row.cells[i], &column->values[table->rows]))
                column->values[table->rows] = NAN;
        } else if (is_read(table, column) &&
                   !read_cell(parser, parser->row.cells[i], &column->values[table->rows], error))
            return column->quantity ? locate(error, "column %d (%s): ", i + 1, column->label.name)
                                    : locate(error, "column %d: ", i + 1);
    }
    table->lines[table->rows++] = parser->lines.number;
    return true;
}

static bool check_commas(const Parser *parser, Error *error) {
    const char *name = parser->request->name;
    if (parser->comma_line && parser->point_line)
        return refuse(error,
                      "%s:%d: a number has a comma, but line %d has a decimal point; use one "
                      "decimal mark and no thousands separator",
                      name, parser->comma_line, parser->point_line);
    if (parser->comma_line && !parser->decimal_comma_line)
        return refuse(error,
                      "%s:%d: a number's comma may be a decimal comma or a thousands separator; "
                      "write 1.234 or 1234",
                      name, parser->comma_line);
    return true;
}

/* From the current line, which is the first row. */
static bool read_rows(Parser *parser, Table *table, Error *error) {
    parser->first_line = parser->lines.number;
    do {
        if (!read_row(parser, table, error))
            return locate(error, "%s:%d: ", parser->request->name, parser->lines.number);
    } while (next_row(&parser->lines));
    return check_commas(parser, error);
}

bool table_parse(const char *text, const TableRequest *request, Table *table, Error *error) {
    *table = (Table){.request = *request};
    Parser parser = {.request = request};
    Preamble preamble = {0};
    bool ok = lines_open(&parser.lines, text, request->name, error) &&
              find_first_row(&parser, &preamble, error) &&
              table_read_header(&preamble, &parser.row, table, error) &&
              read_rows(&parser, table, error);
    preamble_free(&preamble);
    return ok;
}

bool table_refuse_missing(const Table *table, const char *quantity, Error *error) {
    Text names = {0};
    for (int i = 0; i < table->count; i++)
        text_append(&names, "%s'%s'", i ? ", " : "", table->columns[i].label.name);
    error_set(error, STATUS_BAD_INPUT,
              "%s: no column is named %s among %.500s; name the columns in order in %s",
              table->request.name, quantity, names.data, table->request.key);
    free(names.data);
    return false;
}

void table_select(Table *table, const int *rows, int count) {
    int *lines = allocate((size_t)count, sizeof *lines);
    for (int i = 0; i < count; i++)
        lines[i] = table->lines[rows[i]];
    free(table->lines);
    table->lines = lines;
    table->rows = count;
    for (Column *column = table->columns; column < table->columns + table->count; column++) {
        if (!column->values)
            continue;
        double *values = allocate((size_t)count, sizeof *values);
        for (int i = 0; i < count; i++)
            values[i] = column->values[rows[i]];
        free(column->values);
        column->values = values;
    }
}

bool table_orient(Table *table, const Column *column, Error *error) {
    if (column->values[table->rows - 1] < column->values[0]) {
        int *reversed = allocate((size_t)table->rows, sizeof *reversed);
        for (int i = 0; i < table->rows; i++)
            reversed[i] = table->rows - 1 - i;
        table_select(table, reversed, table->rows);
        free(reversed);
    }
    const double *values = column->values;
    for (int i = 1; i < table->rows; i++)
        if (values[i] < values[i - 1])
            return refuse(error, "%s:%d: %s must increase from row to row, but %s follows %s",
                          table->request.name, table->lines[i], column->quantity->name,
                          decimal(values[i]).text, decimal(values[i - 1]).text);
    return true;
}
