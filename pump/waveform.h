// A pressure waveform that loops without a step, ready to be read by the clock.
#ifndef PUMP_WAVEFORM_H
#define PUMP_WAVEFORM_H

#include "common/beats.h"
#include "common/subject.h"

struct waveform {
    double *mmhg;
    size_t count;
    double rate_hz;
    double beat_s;       // on average
    bool periodic;       // every beat is the same
    size_t loop_from;    // the samples before this one are played only once
    double file_start_s; // recorded: the time in the file of the first sample
};

double waveform_at(const struct waveform *waveform, double time_s);
struct beat_summary waveform_beats(const struct waveform *waveform);
struct beat_summary waveform_beats_within(const struct waveform *waveform, double from_s,
                                          double duration_s);
void waveform_free(struct waveform *waveform);

struct waveform waveform_constant(double mmhg);
// A regular pulse has exactly its SBP, DBP, rate and shape index. `seed` serves the irregular.
struct waveform waveform_synthesise(const struct pulse *pulse, uint64_t seed);

#endif
