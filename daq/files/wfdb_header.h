// A WFDB header file, from its header(5) page.
#ifndef DAQ_FILES_WFDB_HEADER_H
#define DAQ_FILES_WFDB_HEADER_H

#include "common/error.h"
#include "daq/files/wfdb_formats.h"

// Our own bounds, not the format's.
enum { WFDB_MOST_SIGNALS = 64, WFDB_MOST_PER_FRAME = 1000 };
// In place of the name of a segment or a signal file, where there are no samples.
#define WFDB_NO_FILE "~"

struct wfdb_signal {
    const char *file, *unit, *label;
    const struct wfdb_format *format; // NULL in a layout header
    size_t per_frame;                 // samples
    size_t skew;                      // frames by which it is stored late
    size_t byte_offset;               // of the file's first sample
    double gain, baseline;            // value = (count - baseline) / gain
    double first_value;               // the count from which differences are summed
};

struct wfdb_segment {
    const char *name; // WFDB_NO_FILE for a gap
    size_t frames;
};

struct wfdb_header {
    char *text; // the strings point into this
    double frame_hz;
    size_t frames; // 0 if not stated
    struct wfdb_signal signals[WFDB_MOST_SIGNALS];
    size_t signal_count;
    struct wfdb_segment *segments;
    size_t segment_count;
};

// Call wfdb_header_free() whatever this returns.
bool wfdb_header_read(struct wfdb_header *header, const char *path, struct error *error);
void wfdb_header_free(struct wfdb_header *header);

#endif
