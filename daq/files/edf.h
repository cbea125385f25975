// EDF+ and BDF+ files. Only a process's main thread may use these: EDFlib's table of open files is
// not thread-safe.
#ifndef DAQ_FILES_EDF_H
#define DAQ_FILES_EDF_H

#include "common/error.h"
#include "common/signal.h"

#include <time.h>

// May leave signals behind when it fails.
bool edf_read(struct recording *recording, const char *path, struct error *error);

struct edf_details {
    bool wide;    // 24-bit BDF+
    time_t start; // 0 for the format's earliest date, which keeps simulated files reproducible
    const char *subject;
    bool people; // and not an ideal subject
};

// Cuts the signals to whole seconds and rounds them to the file's integers, so that what is in
// memory equals what is read back. All must share one whole-number rate, and have a range.
void edf_quantise(struct recording *recording, bool wide);
bool edf_write(const struct recording *recording, const char *path, struct edf_details details,
               struct error *error);

#endif
