// When each row of a text table was sampled.
#ifndef DAQ_FILES_TIME_BASE_H
#define DAQ_FILES_TIME_BASE_H

#include "common/table.h"
#include "daq/files/options.h"

struct time_base {
    int column; // or TABLE_NO_COLUMN
    double rate_hz, start_s;
    double *times_s; // only if uneven; the caller's to free
};

// The rate is the user's; or else `stated_hz`, if that is not 0; or else the time column's.
bool time_base_find(struct time_base *base, const struct table *table, double stated_hz,
                    const struct read_options *options, struct error *error);
// Whether the column holds times or row numbers, and so is no signal.
bool time_base_is_axis(const struct time_base *base, const struct table *table, size_t column);

#endif
