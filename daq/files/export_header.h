// An instrument's export is a table with its own headers between the blocks of rows. Its reader
// takes out what they say, and leaves the rows under a plain header, on their own line numbers.
#ifndef DAQ_FILES_EXPORT_HEADER_H
#define DAQ_FILES_EXPORT_HEADER_H

#include "common/table.h"
#include "common/text.h"

enum { EXPORT_MOST_COLUMNS = 256 }; // as many as a table can have

struct export_header {
    double interval_s; // 0 if not stated
    size_t blocks;
    size_t column_count;
    struct table_column columns[EXPORT_MOST_COLUMNS]; // the first is time
};

// The name of every column in the plain header.
#define EXPORT_PLAIN_NAME "column"

// With either decimal mark; NaN if the cell is NULL or no number.
double export_number(const char *cell);
// Each stores a line's cells, for the columns after the time. Names also make the plain header.
void export_store_names(struct export_header *header, char *cells, char delimiter,
                        struct buffer *rows);
void export_store_units(struct export_header *header, char *cells, char delimiter);

#endif
