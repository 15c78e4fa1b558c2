/* One line of a text table: its cells, and the numbers in them. */
#pragma once

#include "tables/text_file.h"

enum { MAX_COLUMNS = 4096 };

/* In the order in which they are tried. A gap is a tab, or two spaces or more. BY_TERM is BY_BLANK,
 * but a formula in brackets, such as "(1/3-p/e)", is a cell of its own. */
typedef enum {
    BY_SEMICOLON,
    BY_BAR,
    BY_BLANK,
    BY_TAB,
    BY_GAP,
    BY_COMMA,
    BY_TERM,
    SEPARATORS
} Separator;

typedef struct {
    int count;                     /* MAX_COLUMNS + 1 stands for any more */
    int filled;                    /* the count without empty cells at the end */
    char *cells[MAX_COLUMNS + 1];  /* trimmed, without quotes */
    char text[MAX_LINE_BYTES + 1]; /* holds the cells */
} TableRow;

/* Quotes and brackets hold a cell together, and so does a blank before a bracket: "T (MeV)". */
void row_split(TableRow *row, const char *line, Separator separator);

/* Whether the row has `columns` cells, give or take empty ones at its end. */
bool row_fits(const TableRow *row, int columns);

/* How many cells are numbers. */
int row_numbers(const TableRow *row);

/* Reads 1.5, 1,5, 1.5e-3, Fortran's 1.5D-3 and 1.5-103, and also nan and inf. It passes over
 * errors in brackets, as in 10.40(30) and 2.6(-4)(+5)e-3. */
bool cell_number(const char *cell, double *value);

/* Whether a number is written like 1,234, which may be 1.234 or 1234. */
bool cell_is_ambiguous(const char *cell);

/* What follows the mark of a line that is a comment, or NULL. */
const char *line_comment(const char *line);

/* Whether the line holds nothing but separators, a rule such as "-----", or a code fence. */
bool line_is_empty(const char *line);

/* Whether a cell starts with a quote that the line does not close. */
bool line_has_open_quote(const char *line);

/* Removes a comment from the end of a line. */
void line_cut_comment(char *line);
