// The limits on a signal file, as docs/files.md states them.
#ifndef DAQ_FILES_SIZES_H
#define DAQ_FILES_SIZES_H

#include <stddef.h>

#define SIGNAL_FILE_MOST_BYTES ((size_t)1 << 30)
#define SIGNAL_FILE_MOST_SAMPLES ((size_t)200000000) // 55 hours of four signals at 250 Hz

#endif
