// What the readers of instruments' exports share.
#include "daq/files/export_header.h"

#include "common/cells.h"

#include <math.h>

double export_number(const char *cell)
{
    if (!cell)
        return NAN;
    double value;
    if (cell_read(cell, false, &value) != CELL_NUMBER)
        cell_read(cell, true, &value);
    return value;
}

void export_store_names(struct export_header *header, char *cells, char delimiter,
                        struct buffer *rows)
{
    for (size_t i = 1; i < EXPORT_MOST_COLUMNS; i++) {
        const char *name = cell_next(&cells, delimiter);
        if (!name)
            break;
        text_store(header->columns[i].stem, sizeof header->columns[i].stem, name);
        header->column_count = i + 1;
    }
    for (size_t i = 0; i < header->column_count; i++)
        buffer_printf(rows, "%s%c", EXPORT_PLAIN_NAME, delimiter);
}

void export_store_units(struct export_header *header, char *cells, char delimiter)
{
    for (size_t i = 1; i < EXPORT_MOST_COLUMNS; i++) {
        const char *unit = cell_next(&cells, delimiter);
        if (!unit)
            break;
        if (text_equal(unit, "*")) // stands for none
            unit = "";
        text_store(header->columns[i].unit, sizeof header->columns[i].unit, unit);
    }
}
