// Cuts a text table into cells, by the layout that was detected.
#include "common/table.h"

#include "common/cells.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/table_layout.h"
#include "common/text.h"
#include "common/units.h"

#include <string.h>

enum {
    MOST_COLUMNS = 256,     // a wider row is taken for one signal, saved sideways
    MOST_CELLS = 200000000, // the limit on a file's samples that docs/files.md states
    SAMPLED_CELLS = 100,    // that decide whether a column is numeric; a plausible number
};

static void name_column(struct table_column *column, const char *name)
{
    text_store(column->name, sizeof column->name, name);
    unit_split_heading(column->name, column->stem, sizeof column->stem, column->unit,
                       sizeof column->unit);
}

static void read_header(struct table *table, char *line, char delimiter)
{
    table->has_header = true;
    line += layout_comment(line);
    while (table->column_count < MOST_COLUMNS) {
        const char *cell = cell_next(&line, delimiter);
        if (!cell)
            return;
        // Between spaces, "Cuff (kPa)" comes in two parts.
        bool is_bracketed = *cell == '(' || *cell == '[';
        if (delimiter == ' ' && is_bracketed && table->column_count > 0) {
            struct table_column *previous = &table->columns[table->column_count - 1];
            char *joined = text_printf("%s %s", previous->name, cell);
            name_column(previous, joined);
            free(joined);
        } else {
            name_column(&table->columns[table->column_count++], cell);
        }
    }
}

static void read_units(struct table *table, char *line, char delimiter)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const char *cell = cell_next(&line, delimiter);
        if (!cell)
            return;
        if (text_alike(cell, "")) // a dash stands for no unit
            continue;
        struct table_column *column = &table->columns[i];
        char unused_stem[2];
        unit_split_heading(cell, unused_stem, sizeof unused_stem, column->unit,
                           sizeof column->unit);
    }
}

static bool is_number(const struct table *table, const char *cell)
{
    double value;
    return cell_read(cell, table->decimal_comma, &value) == CELL_NUMBER;
}

// Returns the new row's cells, for the caller to fill in.
static const char **add_row(struct table *table, size_t line)
{
    table->cells =
        memory_grow(table->cells, table->row_count, table->column_count * sizeof *table->cells);
    table->lines = memory_grow(table->lines, table->row_count, sizeof *table->lines);
    table->lines[table->row_count] = line;
    const char **row = table->cells + table->row_count * table->column_count;
    table->row_count++;
    return row;
}

static bool repeats_header(const struct table *table, const char *const *row)
{
    for (size_t i = 0; i < table->column_count; i++)
        if (!text_equal(row[i], table->columns[i].name))
            return false;
    return true;
}

static bool read_row(struct table *table, char *line, size_t number, char delimiter,
                     struct error *error)
{
    if (table->row_count * table->column_count > MOST_CELLS)
        return FAIL(error, "%s:%zu: past the limit of %d cells; split the file", table->path,
                    number, MOST_CELLS);
    const char **row = add_row(table, number);
    bool filled = false;
    for (size_t i = 0; i < table->column_count; i++) {
        const char *cell = cell_next(&line, delimiter);
        row[i] = cell ? cell : "";
        if (*row[i])
            filled = true;
    }
    // Words past the last column are a remark, but a number there would be lost.
    for (const char *extra = cell_next(&line, delimiter); extra;
         extra = cell_next(&line, delimiter))
        if (is_number(table, extra))
            return FAIL(error,
                        "%s:%zu: more numbers than the table's %zu columns; correct the row, and "
                        "quote any decimal comma",
                        table->path, number, table->column_count);
    if (!filled || repeats_header(table, row))
        table->row_count--;
    return true;
}

// A recording saved as one long row becomes one column.
static void read_only_row(struct table *table, char *line, size_t number, char delimiter)
{
    table->column_count = 1;
    for (const char *cell = cell_next(&line, delimiter); cell; cell = cell_next(&line, delimiter)) {
        bool follows_last_delimiter = !*cell && !line;
        if (!follows_last_delimiter)
            add_row(table, number)[0] = cell;
    }
}

// Words under the table, in its first column alone, are a remark.
static bool is_remark(const struct table *table, size_t row)
{
    if (is_number(table, table_text(table, row, 0)))
        return false;
    for (size_t i = 1; i < table->column_count; i++)
        if (*table_text(table, row, i))
            return false;
    return true;
}

// `index` counts the file's lines from 0.
static bool read_line(struct table *table, const struct layout *layout, char *line, size_t index,
                      struct error *error)
{
    if (index == layout->header)
        read_header(table, line, layout->delimiter);
    else if (index == layout->units)
        read_units(table, line, layout->delimiter);
    if (index < layout->first_row)
        return true;
    // A row may start with a comment mark, as the subject "#3" does. Its numbers give it away.
    if (layout_comment(line) && !layout_fits(layout, line))
        return true;

    size_t number = index + 1;
    if (layout->width > MOST_COLUMNS) {
        if (table->row_count > 0 && *text_trim(line))
            return FAIL(error, "%s:%zu: past the limit of %d columns; save one signal a column",
                        table->path, number, MOST_COLUMNS);
        read_only_row(table, line, number, layout->delimiter);
        return true;
    }
    if (table->column_count == 0) // no header has said how many there are
        table->column_count = layout->width;
    return read_row(table, line, number, layout->delimiter, error);
}

bool table_parse(struct table *table, const char *path, char *text, enum decimal_mark mark,
                 struct error *error)
{
    *table = (struct table){.path = text_copy(path), .text = text};
    table->columns = memory_new(MOST_COLUMNS, sizeof *table->columns);
    struct layout layout = {0};
    if (!layout_detect(&layout, text, mark, error))
        return FAIL_IN(error, "%s", path);
    table->decimal_comma = layout.decimal_comma;

    size_t index = 0;
    for (char *line = text_next_line(&text); line; line = text_next_line(&text)) {
        if (!read_line(table, &layout, line, index, error))
            return false;
        index++;
    }
    while (table->row_count > 0 && is_remark(table, table->row_count - 1))
        table->row_count--;
    if (table->row_count == 0)
        return FAIL(error, "%s: the table has no rows; add the data", path);
    return true;
}

bool table_load(struct table *table, const char *path, enum decimal_mark mark, struct error *error)
{
    *table = (struct table){0};
    char *text = file_read_text(path, TABLE_MOST_BYTES, error);
    if (!text)
        return false;
    return table_parse(table, path, text, mark, error);
}

void table_free(struct table *table)
{
    free(table->path);
    free(table->text);
    free(table->columns);
    free(table->cells);
    free(table->lines);
    *table = (struct table){0};
}

const char *table_text(const struct table *table, size_t row, size_t column)
{
    return table->cells[row * table->column_count + column];
}

bool table_number(const struct table *table, size_t row, size_t column, double *value,
                  struct error *error)
{
    const char *cell = table_text(table, row, column);
    if (cell_read(cell, table->decimal_comma, value) != CELL_TEXT)
        return true;
    return FAIL(error,
                "%s:%zu: '%.40s' in column %zu is not a number with a decimal %s; correct the cell "
                "or empty it",
                table->path, table->lines[row], cell, column + 1,
                table->decimal_comma ? "comma" : "point");
}

double *table_numbers(const struct table *table, size_t column, struct error *error)
{
    double *values = series_new(table->row_count);
    for (size_t row = 0; row < table->row_count; row++) {
        if (!table_number(table, row, column, &values[row], error)) {
            free(values);
            return NULL;
        }
    }
    return values;
}

bool table_is_numeric(const struct table *table, size_t column)
{
    size_t numbers = 0;
    size_t texts = 0;
    for (size_t row = 0; row < table->row_count && numbers + texts < SAMPLED_CELLS; row++) {
        double value;
        enum cell_kind kind =
            cell_read(table_text(table, row, column), table->decimal_comma, &value);
        if (kind == CELL_NUMBER)
            numbers++;
        else if (kind == CELL_TEXT)
            texts++;
    }
    return numbers > texts;
}

int table_find(const struct table *table, const char *const names[])
{
    int found = TABLE_NO_COLUMN;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct table_column *column = &table->columns[i];
        if (!text_alike_any(names, column->stem) && !text_alike_any(names, column->name))
            continue;
        if (found != TABLE_NO_COLUMN)
            return TABLE_SEVERAL_COLUMNS;
        found = (int)i;
    }
    return found;
}
