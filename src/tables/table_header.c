#include "tables/table_header.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "base/text.h"
#include "base/typography.h"

/* One way to read a line as a header. */
typedef struct {
    const Heading *heading; /* NULL if the table has no header */
    const char *text;
    Separator separator;
    int names, units; /* how many of each it makes sense of */
} Header;

void preamble_add(Preamble *preamble, const char *line, int number) {
    const char *comment = line_comment(line);
    char *text = string_copy(comment ? comment : line);
    line_cut_comment(text + strspn(text, " \t"));
    if ((preamble->count & (preamble->count - 1)) == 0) /* full at each power of two */
        preamble->headings =
            reallocate(preamble->headings, 2 * (size_t)preamble->count + 1, sizeof(Heading));
    preamble->headings[preamble->count++] = (Heading){text, number, comment != NULL};
}

void preamble_free(Preamble *preamble) {
    for (int i = 0; i < preamble->count; i++)
        free(preamble->headings[i].text);
    free(preamble->headings);
}

/* An optional quantity does not help to tell a header from a title. */
static bool is_needed(const char *name, const TableRequest *request) {
    const Input *quantity = request_quantity(request, name);
    return quantity && !quantity->optional;
}

/* Whether a header can stand over these data, which may each end in empty cells. */
static bool matches(const TableRow *header, const TableRow *data) {
    return header->filled <= data->count && data->filled <= header->count;
}

static int score(Header header) {
    return header.heading ? 1 + 2 * header.names + header.units : 0;
}

/* Whether most of what the row holds are units, not all of them pure numbers. */
static bool holds_units(const TableRow *row) {
    int balance = 0;
    bool dimensioned = false;
    for (int i = 0; i < row->filled; i++) {
        Unit unit;
        bool is_unit = unit_parse(row->cells[i], &unit) && unit.temperature_power == 0;
        balance += is_unit ? 1 : *row->cells[i] ? -1 : 0;
        dimensioned |= is_unit && unit.dimension != 0;
    }
    return balance > 0 && dimensioned;
}

static Header read_as_header(Header header, const TableRequest *request, TableRow *row) {
    if (holds_units(row))
        return (Header){0};
    for (int i = 0; i < row->filled; i++) {
        Label label = label_parse(row->cells[i]);
        Unit unit;
        header.names += is_needed(label.name, request);
        header.units += *label.name && unit_parse(label.unit, &unit);
    }
    /* A comment or a line with numbers in it must give good reason to be taken for a header. */
    bool doubtful = header.heading->commented || row_numbers(row) > 0;
    return doubtful && header.names < 2 && header.units == 0 ? (Header){0} : header;
}

/* The best reading of a line, with or without a lead such as "columns:". It must match `data`,
 * unless that is NULL. */
static Header best_reading(const Heading *heading, const TableRequest *request,
                           const TableRow *data) {
    TableRow row;
    const char *colon = strpbrk(heading->text, ":=");
    const char *texts[] = {heading->text, colon ? colon + 1 : NULL};
    Header best = {0};
    for (int i = 0; i < COUNT_OF(texts) && texts[i]; i++)
        for (Separator separator = 0; separator < SEPARATORS; separator++) {
            row_split(&row, texts[i], separator);
            if (data && !matches(&row, data))
                continue;
            Header header = {.heading = heading, .text = texts[i], .separator = separator};
            header = read_as_header(header, request, &row);
            if (score(header) > score(best))
                best = header;
        }
    return best;
}

/* Of equally good lines, the one nearest to the data. */
static Header find_header(const Preamble *preamble, const TableRequest *request,
                          const TableRow *data) {
    Header best = {0};
    for (int i = preamble->count - 1; i >= 0; i--) {
        Header header = best_reading(&preamble->headings[i], request, data);
        if (header.names > best.names ||
            (header.names == best.names && header.units > best.units) || !best.heading)
            best = header;
    }
    return best;
}

static void split_key(const TableRequest *request, TableRow *row) {
    char *text = string_format("%.*s", MAX_LINE_BYTES, request->columns);
    make_plain(text);
    row_split(row, text, strchr(text, ',') ? BY_COMMA : BY_BLANK);
    free(text);
}

/* Whether the key names as many columns as `data` has, with numbers in those that have a meaning.
 */
static bool key_announces(const TableRequest *request, const TableRow *data) {
    TableRow row;
    split_key(request, &row);
    bool announced = row_fits(data, row.filled);
    double value;
    for (int i = 0; announced && i < row.filled; i++)
        announced = !is_needed(label_parse(row.cells[i]).name, request) ||
                    cell_number(data->cells[i], &value);
    return announced;
}

bool preamble_announces(const Preamble *preamble, const TableRequest *request,
                        const TableRow *data) {
    enum { NEARBY_LINES = 8 };
    bool announced = request->columns && key_announces(request, data);
    for (int i = preamble->count - 1; !announced && i >= 0 && i >= preamble->count - NEARBY_LINES;
         i--)
        announced = best_reading(&preamble->headings[i], request, data).names >= 2;
    return announced;
}

/* Whether the line is a row of units. It is left split into `columns` cells if that can be done. */
static bool split_units(const Heading *heading, int columns, TableRow *row) {
    char *quoted = string_copy(heading->text); /* so that "[fm] [GeV]" comes apart */
    for (char *bracket = quoted; (bracket = strpbrk(bracket, "[]()"));)
        *bracket = '"';
    bool found = false, fits = false;
    for (Separator separator = 0; !fits && separator < SEPARATORS; separator++) {
        row_split(row, quoted, separator);
        found |= holds_units(row);
        fits = holds_units(row) && row_fits(row, columns);
    }
    free(quoted);
    return found;
}

static bool read_units(const TableRow *row, Table *table, Error *error) {
    if (!row_fits(row, table->count))
        return refuse(error,
                      "the row of units needs a cell for each of the %d columns; write - for none",
                      table->count);
    for (int i = 0; i < table->count; i++)
        if (!column_state_unit(&table->columns[i], row->cells[i], "the row of units", error))
            return false;
    return true;
}

/* Below the header only units and comments may come before the data. Without a header, a line of
 * the data's shape with a number in it is a damaged row, not a title. */
static bool read_heading(const Heading *heading, bool has_header, Table *table, Error *error) {
    TableRow row;
    if (split_units(heading, table->count, &row))
        return read_units(&row, table, error);
    bool damaged = has_header;
    for (Separator separator = 0; separator < SEPARATORS; separator++) {
        row_split(&row, heading->text, separator);
        damaged |= row_fits(&row, table->count) && row_numbers(&row) > 0;
    }
    return heading->commented || !damaged ||
           refuse(error,
                  "'%.80s' is not a row of numbers like -1234.5, nor of units like GeV/fm^3; if it "
                  "is a comment, start it with #",
                  heading->text);
}

static bool read_headings(const Preamble *preamble, const TableRequest *request, Header header,
                          Table *table, Error *error) {
    bool has_header = header.heading && header.names > 0;
    int first = header.heading ? (int)(header.heading - preamble->headings) + 1 : 0;
    for (int i = first; i < preamble->count; i++)
        if (!read_heading(&preamble->headings[i], has_header, table, error))
            return locate(error, "%s:%d: ", request->name, preamble->headings[i].number);
    return true;
}

/* A header that does not match the data must not be passed over: it may give units. */
static bool check_stray_header(const Preamble *preamble, const TableRequest *request, int columns,
                               Error *error) {
    TableRow row;
    for (int i = preamble->count - 1; i >= 0; i--) {
        const Heading *heading = &preamble->headings[i];
        Header header = best_reading(heading, request, NULL);
        if (header.names < 2 || (heading->commented && header.units == 0))
            continue;
        row_split(&row, header.text, header.separator);
        return refuse(error,
                      "%s:%d: the header names %d columns, but the first row has %d cells; mend "
                      "them (is there a decimal comma?), or give names and units in %s",
                      request->name, heading->number, row.filled, columns, request->key);
    }
    return true;
}

static bool apply_key(const TableRequest *request, const TableRow *data, Table *table,
                      Error *error) {
    TableRow row;
    split_key(request, &row);
    if (!row_fits(data, row.filled))
        return refuse(error, "%s names %d columns, but the table has %d; write - for one to skip",
                      request->key, row.filled, data->filled);
    for (int i = 0; i < table->count; i++) {
        Label given = label_parse(i < row.filled ? row.cells[i] : "-");
        Label *label = &table->columns[i].label;
        memcpy(label->name, given.name, sizeof given.name);
        Unit unit;
        if (*given.unit && !unit_parse(label->unit, &unit)) /* the key may mend a strange unit */
            *label->unit = '\0';
        if (!column_state_unit(&table->columns[i], given.unit, request->key, error))
            return locate(error, "%s disagrees with the header: ", request->key);
    }
    return true;
}

/* The name and unit that the words from `first` on give, as in "T in MeV," or "x [fm]". */
static Label remark_at(const TableRow *words, int first) {
    bool worded = first + 2 < words->filled && strcmp(words->cells[first + 1], "in") == 0;
    const char *last = words->cells[worded ? first + 2 : first];
    char *phrase = string_format("%s%s%.*s", worded ? words->cells[first] : "", worded ? " " : "",
                                 (int)strcspn(last, ",;."), last);
    Label label = label_parse(phrase);
    free(phrase);
    return label;
}

static void add_remarks(const Heading *heading, Remarks *remarks) {
    TableRow row;
    row_split(&row, heading->text, BY_BLANK);
    for (int i = 0; i < row.filled; i++) {
        const Remark remark = {.label = remark_at(&row, i),
                               .value = NAN,
                               .casual = true,
                               .origin = origin_of("from a remark on line %d", heading->number)};
        if (*remark.label.unit)
            remarks_add(remarks, remark);
    }
}

static void create_columns(Header header, const TableRow *data, Table *table) {
    TableRow row;
    row_split(&row, header.heading ? header.text : "", header.separator);
    table->count = row.filled > data->filled ? row.filled : data->filled;
    table->columns = allocate((size_t)table->count, sizeof(Column));
    for (int i = 0; i < row.filled && table->named; i++)
        table->columns[i].label = label_parse(row.cells[i]);
}

bool table_read_header(const Preamble *preamble, const TableRow *data, Table *table, Error *error) {
    const TableRequest *request = &table->request;
    Header header = find_header(preamble, request, data);
    table->named =
        !request->all_columns && (header.names > 0 || header.units > 0 || request->columns);
    table->names_origin = origin_of("from %s", request->columns ? request->key : "the header");
    create_columns(header, data, table);
    if (header.names < 2 && !request->columns &&
        !check_stray_header(preamble, request, data->filled, error))
        return false;
    if (!read_headings(preamble, request, header, table, error))
        return false;
    for (int i = 0; i < preamble->count; i++)
        add_remarks(&preamble->headings[i], &table->remarks);
    return ((!request->columns || apply_key(request, data, table, error)) &&
            table_read_names(table, error) && table_read_units(table, error)) ||
           locate(error, "%s: ", request->name);
}
