// The units that files name, and where they stand in a column's heading.
#ifndef COMMON_UNIT_NAMES_H
#define COMMON_UNIT_NAMES_H

#include <stdbool.h>
#include <stddef.h>

// 0 if the unit is not one of pressure, or of time.
double unit_in_mmhg(const char *unit);
double unit_in_s(const char *unit);
// One of those, or another that a bench's files are likely to hold.
bool unit_is_known(const char *text);

// Splits a heading such as "Cuff (kPa)" or "time_ms"; both outputs may be cut to their size.
void unit_split_heading(const char *heading, char *stem, size_t stem_size, char *unit,
                        size_t unit_size);

#endif
