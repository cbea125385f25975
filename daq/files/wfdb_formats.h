// The sample encodings of WFDB signal files, from its signal(5) page.
#ifndef DAQ_FILES_WFDB_FORMATS_H
#define DAQ_FILES_WFDB_FORMATS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum wfdb_packing {
    WFDB_LOW_BYTE_FIRST,
    WFDB_HIGH_BYTE_FIRST,
    WFDB_OFFSET_BINARY, // the others are two's complement
    WFDB_DIFFERENCES,   // each from the signal's previous sample
    WFDB_PACKED_212,
    WFDB_PACKED_310,
    WFDB_PACKED_311,
};

struct wfdb_format {
    int code;
    enum wfdb_packing packing;
    unsigned bits;                     // of a sample
    size_t group_samples, group_bytes; // the fewest samples that fill whole bytes
};

// NULL if the format is not one that we read.
const struct wfdb_format *wfdb_format_find(long code);
size_t wfdb_format_samples(const struct wfdb_format *format, size_t bytes);
// The `index`-th sample in the file; for WFDB_DIFFERENCES, the difference.
int32_t wfdb_format_sample(const struct wfdb_format *format, const uint8_t *bytes, size_t size,
                           size_t index);
// The most negative value marks a missing sample.
bool wfdb_format_is_missing(const struct wfdb_format *format, int32_t sample);

#endif
