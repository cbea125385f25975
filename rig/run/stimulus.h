// What is played in one measurement. The last one made is kept, since repeats come together.
#ifndef RIG_RUN_STIMULUS_H
#define RIG_RUN_STIMULUS_H

#include "common/signal.h"
#include "common/text.h"
#include "protocols/plan.h"
#include "pump/virtual_artery.h"

struct stimulus {
    const struct subject *subject;
    size_t repeat;            // from 1
    struct waveform waveform; // the subject's arterial pressure
    struct beat_summary beats;
    struct virtual_artery *virtual_artery; // NULL unless the protocol has one
    struct buffer notes;                   // what the user should know of a recording

    const struct source_file *source; // of the file that is loaded
    struct recording file;
    struct signal *signal;
};

// Starts from {0}. A `tube_gain` of 0 leaves the virtual artery unbuilt, for checks that come
// before the tube is known. An error names the protocol's line.
bool stimulus_prepare(struct stimulus *stimulus, const struct plan *plan,
                      const struct subject *subject, size_t repeat, double tube_gain,
                      struct error *error);
// Its DBP and SBP. Where they change within the measurement, the lowest and the highest.
struct bounds stimulus_pressures(const struct stimulus *stimulus);
// Of the file that it plays; empty for a synthetic pulse, which the protocol itself determines.
struct hash stimulus_file_hash(const struct stimulus *stimulus);
// Of all that a device's error depends on: the pulse, the arm and the cuff's sweep. The subject's
// id and the sensors' noise are no part of it.
struct hash stimulus_digest(const struct stimulus *stimulus, const struct plan *plan);
void stimulus_free(struct stimulus *stimulus);

#endif
