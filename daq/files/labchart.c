// A LabChart export is blocks of tab-separated rows. Each block is headed by lines that start with
// a key such as "Interval=".
#include "daq/files/labchart.h"

#include "common/cells.h"

#include <stdlib.h>
#include <string.h>

// Such as "0.001 s" or "1 ms".
static double read_interval_s(char *value)
{
    const char *number = cell_next(&value, ' ');
    const char *unit = cell_next(&value, ' ');
    if (!unit)
        return export_number(number);
    return export_number(number) * unit_in_s(unit);
}

static void start_block(struct export_header *header, double interval_s)
{
    if (header->blocks == 0)
        header->interval_s = interval_s;
    else if (interval_s != header->interval_s) // no one rate, then; the rows' own times will say so
        header->interval_s = 0;
    header->blocks++;
}

// "Range=" gives each unit after a number, for exports that lack "UnitName=".
static void store_range_units(struct export_header *header, char *cells)
{
    export_store_units(header, cells, '\t');
    for (size_t i = 1; i < EXPORT_MOST_COLUMNS; i++) {
        struct table_column *column = &header->columns[i];
        const char *space = strrchr(column->unit, ' ');
        if (space)
            text_store(column->unit, sizeof column->unit, space + 1);
        else
            column->unit[0] = '\0';
    }
}

static void read_header_line(struct export_header *header, char *line, struct buffer *rows)
{
    const char *key = cell_next(&line, '\t');
    if (text_equal(key, "Interval="))
        start_block(header, read_interval_s(line));
    else if (text_equal(key, "ChannelTitle=") && header->blocks == 1)
        export_store_names(header, line, '\t', rows);
    else if (text_equal(key, "Range="))
        store_range_units(header, line);
    else if (text_equal(key, "UnitName="))
        export_store_units(header, line, '\t');
}

static size_t first_row_cells(const char *rows)
{
    const char *row = rows + strspn(rows, EXPORT_PLAIN_NAME "\t\n");
    size_t cells = 1;
    for (; *row && *row != '\n'; row++)
        if (*row == '\t')
            cells++;
    return cells;
}

char *labchart_rows(const char *text, struct export_header *header)
{
    if (!text_starts(text, "Interval="))
        return NULL;
    char *copy = text_copy(text);
    char *cursor = copy;
    struct buffer rows = {0};
    buffer_put(&rows, "");
    for (char *line = text_next_line(&cursor); line; line = text_next_line(&cursor)) {
        bool starts_with_key = line[strcspn(line, "=\t")] == '=';
        if (starts_with_key)
            read_header_line(header, line, &rows);
        else
            buffer_add(&rows, line, strcspn(line, "#")); // comments follow the samples
        buffer_put(&rows, "\n");
    }
    header->columns[0] = (struct table_column){.stem = "time", .unit = "s"};
    size_t cells = first_row_cells(rows.text);
    if (cells + 1 == header->column_count) // exported without its time column
        memmove(header->columns, header->columns + 1, cells * sizeof *header->columns);
    free(copy);
    return rows.text;
}
