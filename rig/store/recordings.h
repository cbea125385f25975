// The recordings in a run's folder.
#ifndef RIG_STORE_RECORDINGS_H
#define RIG_STORE_RECORDINGS_H

#include "rig/bench/bench.h"
#include "rig/store/folder.h"

// Where a recording is to be written, and where that is to be noted.
struct recording_place {
    const struct folder *folder;
    const char *stem; // of recordings/STEM.edf
    struct stored_file *noted;
    struct pool *pool; // for the note's text
    bool people;       // and not an ideal subject
};

// A recording of under a second is neither written nor noted, as EDF holds only whole ones.
bool recordings_write(struct recording_place place, const struct recording *recording,
                      const struct bench *bench, struct error *error);
// The whole of the bench's last acquisition, uncorrected.
bool recordings_write_capture(struct recording_place place, const struct bench *bench,
                              unsigned rate_hz, struct error *error);
bool recordings_hold(const struct folder *folder, const char *stem, const struct bench *bench);

// From any run's folder, if it is as it was recorded. Call recording_free() either way.
bool recordings_read(const char *folder, const struct measurement *measurement,
                     struct recording *recording, struct error *error);
// Those of the record's measurements and steps.
bool recordings_copy_in(const struct folder *folder, const char *from_folder,
                        const struct record *record, struct error *error);

#endif
