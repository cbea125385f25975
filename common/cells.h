// The cells of one line of a text table.
#ifndef COMMON_CELLS_H
#define COMMON_CELLS_H

#include <stdbool.h>
#include <stddef.h>

enum cell_kind { CELL_MISSING, CELL_NUMBER, CELL_TEXT };

// Cuts the next cell off `*cursor` in place, unquoted and trimmed; NULL after the last.
// A space as the delimiter stands for any run of blanks.
char *cell_next(char **cursor, char delimiter);
// Reads decimal commas, grouped thousands, the typographer's minus and h:mm:ss.
enum cell_kind cell_read(const char *cell, bool decimal_comma, double *value);

// Appends text as one CSV cell. What a spreadsheet would run as a formula gets an apostrophe.
struct buffer;
void cell_write(struct buffer *csv, const char *text);

#endif
