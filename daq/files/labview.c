// A LabVIEW measurement file has a header of keys and values, and then blocks. Each block may have
// its own header, and a line of names that starts with X_Value.
#include "daq/files/labview.h"

#include "common/cells.h"

#include <stdlib.h>
#include <string.h>

#define SIGNATURE "LabVIEW Measurement"

static char find_delimiter(const char *text)
{
    if (text[strlen(SIGNATURE)] == ',' || strstr(text, "\nSeparator,Comma"))
        return ',';
    return '\t';
}

// A row starts with its time, or with an empty cell where times were not logged.
static bool may_be_row(const char *line, char delimiter)
{
    return *line == '\0' || *line == delimiter || strchr("0123456789+-", *line);
}

// Returns whether rows may follow this line.
static bool read_header_line(struct export_header *header, char *line, char delimiter,
                             struct buffer *rows)
{
    const char *key = cell_next(&line, delimiter);
    if (text_equal(key, "X_Value")) {
        if (header->blocks == 0) {
            text_store(header->columns[0].stem, sizeof header->columns[0].stem, key);
            export_store_names(header, line, delimiter, rows);
        }
        header->blocks++;
        return true;
    }
    if (text_equal(key, "***End_of_Header***")) // a later block need not repeat the names
        return header->blocks > 0;
    if (text_equal(key, "Y_Unit_Label"))
        export_store_units(header, line, delimiter);
    else if (text_equal(key, "Delta_X"))
        header->interval_s = export_number(cell_next(&line, delimiter));
    return false;
}

char *labview_rows(const char *text, struct export_header *header)
{
    if (!text_starts(text, SIGNATURE))
        return NULL;
    char delimiter = find_delimiter(text);
    char *copy = text_copy(text);
    char *cursor = copy;
    struct buffer rows = {0};
    bool in_rows = false;
    bool has_times = false;
    for (char *line = text_next_line(&cursor); line; line = text_next_line(&cursor)) {
        if (in_rows && may_be_row(line, delimiter)) {
            buffer_put(&rows, line);
            if (*line && *line != delimiter)
                has_times = true;
        } else {
            in_rows = read_header_line(header, line, delimiter, &rows);
        }
        buffer_put(&rows, "\n");
    }
    // Logged times are the truth, but they start again in each block.
    if (has_times && header->blocks == 1)
        header->interval_s = 0;
    text_store(header->columns[0].unit, sizeof header->columns[0].unit, "s");
    free(copy);
    return rows.text;
}
