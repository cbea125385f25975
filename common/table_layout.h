// Works out from the first lines how a text table is laid out.
#ifndef COMMON_TABLE_LAYOUT_H
#define COMMON_TABLE_LAYOUT_H

#include "common/decimal_mark.h"
#include "common/error.h"

#include <stddef.h>
#include <stdint.h>

#define NO_LINE SIZE_MAX

struct layout {
    char delimiter;
    bool decimal_comma;
    size_t header, units, first_row; // zero-based lines, or NO_LINE
    size_t width;                    // in cells, of the widest typical row
    uint64_t pattern;                // which of a typical row's first cells are numbers, as bits
};

bool layout_detect(struct layout *layout, const char *text, enum decimal_mark mark,
                   struct error *error);
// The length of the comment mark that starts the line, or 0.
size_t layout_comment(const char *line);
// Whether the line has numbers just where a typical row has.
bool layout_fits(const struct layout *layout, const char *line);

#endif
