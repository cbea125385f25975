// Finds the beats of an arterial pressure waveform.
#ifndef COMMON_BEATS_H
#define COMMON_BEATS_H

#include <stddef.h>

// From one diastolic low to the next.
struct beat {
    size_t foot, peak, end; // indexes of samples
    double sbp, dbp, map;   // mmHg
};

struct beats {
    struct beat *items; // the caller's to free
    size_t count;
};

struct beat_summary {
    size_t count;
    double sbp, dbp, map, pulse_bpm; // means; NaN without beats
    double sbp_sd, dbp_sd, sbp_span, dbp_span;
};

// Only whole beats are returned.
struct beats beats_find(const double *pressure, size_t count, double rate_hz);

struct beat_summary beats_summarise(struct beats beats, double rate_hz);
struct beat_summary beats_summary_of(const double *pressure, size_t count, double rate_hz);

// Another signal's SBP, DBP and MAP over a beat that was found in a similar one.
struct beat beat_measure(struct beat beat, const double *pressure);

struct beat_errors {
    double sbp, dbp;
};
// The mean of `got` less `wanted`, over the beats of `wanted`; zero if it has none.
struct beat_errors beats_compare(const double *wanted, const double *got, size_t count,
                                 double rate_hz);

#endif
