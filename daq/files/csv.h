// Writes a recording as CSV.
#ifndef DAQ_FILES_CSV_H
#define DAQ_FILES_CSV_H

#include "common/signal.h"

struct buffer;

// Appends the recording, time first, at the rate of its fastest signal. Calls `flush`, if given,
// whenever the buffer has grown large.
void csv_format(const struct recording *recording, struct buffer *csv,
                void (*flush)(struct buffer *));

#endif
