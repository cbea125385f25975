// Text tables as people and spreadsheets save them. The reader finds the delimiter, the decimal
// mark, the header and a row of units, and passes over titles, comments and empty rows.
#ifndef COMMON_TABLE_H
#define COMMON_TABLE_H

#include "common/decimal_mark.h"
#include "common/error.h"
#include "common/unit_names.h"

#include <stddef.h>

#define TABLE_MOST_BYTES ((size_t)1 << 30)

struct table_column {
    char name[96]; // as written; empty without a header
    char stem[96]; // the name less its unit
    char unit[24];
};

struct table {
    char *path;
    char *text; // the cells point into this
    struct table_column *columns;
    size_t column_count, row_count;
    const char **cells; // row by row
    size_t *lines;      // each row's line in the file
    bool has_header, decimal_comma;
};

bool table_load(struct table *table, const char *path, enum decimal_mark mark, struct error *error);
// Takes over `text`. After either call, whatever it returned, call table_free().
bool table_parse(struct table *table, const char *path, char *text, enum decimal_mark mark,
                 struct error *error);
void table_free(struct table *table);

const char *table_text(const struct table *table, size_t row, size_t column);
// An empty or not-available cell gives NaN.
bool table_number(const struct table *table, size_t row, size_t column, double *value,
                  struct error *error);
// A whole column, for the caller to free.
double *table_numbers(const struct table *table, size_t column, struct error *error);
// Whether most filled cells near the top are numbers.
bool table_is_numeric(const struct table *table, size_t column);

enum { TABLE_NO_COLUMN = -1, TABLE_SEVERAL_COLUMNS = -2 };
// The one column whose name or stem is like any of the NULL-ended `names`, or one of those two.
int table_find(const struct table *table, const char *const names[]);

#endif
