// Turns the columns of a text table into signals on a time base.
#include "daq/files/text_file.h"

#include "common/file.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "daq/files/labchart.h"
#include "daq/files/labview.h"
#include "daq/files/sizes.h"
#include "daq/files/time_base.h"

#include <stdio.h>

#define SHORTEST_INTERVAL_S 1e-9 // a header that states less has stated none

static bool add_signals(struct recording *recording, const struct table *table,
                        const struct time_base *base, struct error *error)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (time_base_is_axis(base, table, i) || !table_is_numeric(table, i))
            continue;
        double *values = table_numbers(table, i, error);
        if (!values)
            return false;
        const struct table_column *column = &table->columns[i];
        struct signal *signal = recording_add(recording, column->stem, column->unit, base->rate_hz,
                                              values, table->row_count);
        if (!*column->stem) // its number stands for its label
            snprintf(signal->label, sizeof signal->label, "%zu", recording->count);
        signal->start_s = base->start_s;
        if (base->times_s)
            signal->times_s = series_copy(base->times_s, table->row_count);
    }
    return true;
}

// Takes over `text`, and returns a plain table. If it was one already, `header` stays empty.
static char *strip_export(char *text, struct export_header *header)
{
    char *rows = labview_rows(text, header);
    if (!rows)
        rows = labchart_rows(text, header);
    if (!rows)
        return text;
    free(text);
    return rows;
}

static bool read_table(struct recording *recording, struct table *table,
                       const struct export_header *header, const struct read_options *options,
                       struct error *error)
{
    for (size_t i = 0; i < smaller(header->column_count, table->column_count); i++)
        table->columns[i] = header->columns[i];
    double stated_hz = 0;
    if (header->interval_s > SHORTEST_INTERVAL_S)
        stated_hz = 1 / header->interval_s;

    struct time_base base;
    if (!time_base_find(&base, table, stated_hz, options, error))
        return false;
    bool added = add_signals(recording, table, &base, error);
    free(base.times_s);
    return added;
}

bool text_file_read(struct recording *recording, const char *path,
                    const struct read_options *options, struct error *error)
{
    char *text = file_read_text(path, SIGNAL_FILE_MOST_BYTES, error);
    if (!text)
        return false;
    struct export_header *header = memory_new(1, sizeof *header);
    text = strip_export(text, header);
    if (header->blocks > 1)
        snprintf(recording->note, sizeof recording->note,
                 "the file's %zu blocks were joined end to end", header->blocks);

    struct table table;
    bool read = table_parse(&table, path, text, options->decimal, error);
    if (read)
        read = read_table(recording, &table, header, options, error);
    table_free(&table);
    free(header);
    return read;
}
