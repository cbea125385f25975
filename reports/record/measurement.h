// One cuff cycle on one subject, or one row of a table of pairs.
// Throughout, a figure that was not measured is NaN. So even counts are doubles.
#ifndef REPORTS_RECORD_MEASUREMENT_H
#define REPORTS_RECORD_MEASUREMENT_H

#include "common/channel.h"
#include "common/lists.h"
#include "common/reading.h"

// A recording in the run's folder. Both are NULL if it was not kept.
struct stored_file {
    const char *name, *sha256;
};

// The true pressures. From a catheter they are means of its beats.
struct reference {
    double mmhg[QUANTITY_COUNT], map_mmhg, pulse_bpm;
    double beats, window_s;
    double correction_mmhg; // by which allowing for the catheter's dynamics moved SBP
    double sd_mmhg[QUANTITY_COUNT], span_mmhg[QUANTITY_COUNT]; // among the beats
};

// The reference less the target.
struct tracking {
    double rmse_mmhg, error_mmhg[QUANTITY_COUNT];
    double saturated_s, settling_beats;
};

// Times are from the start of the recording.
struct sweep_figures {
    double from_s, to_s;
    double rate_mmhg_s, rate_error_percent; // over the whole sweep
    double worst_rate_error_percent, worst_rate_at_mmhg, rate_window_s, rate_limit_percent;
    double dump_pulsed_s;
};

struct hold {
    double set_mmhg, mean_mmhg, oscillation_mmhg, from_s, to_s;
};

// What the sensors showed with the pumps at rest, and what was taken out of their signals.
struct sensor_figures {
    double offsets_mmhg[PRESSURE_CHANNEL_COUNT];
    double resting_mmhg, unexplained_mmhg;
    double spikes;
};

// The size of the cuff's oscillations against its pressure.
struct curve {
    struct numbers mmhg, size_mmhg;
};

void curve_add(struct pool *pool, struct curve *curve, double mmhg, double size_mmhg);

struct virtual_envelope {
    struct curve wanted;
    double wanted_peak_mmhg, achieved_peak_mmhg, error_percent;
};

// A continuous estimate against the reference.
enum limb { LIMB_RISING, LIMB_FALLING, LIMB_WHOLE, LIMB_COUNT };
struct waveform_match {
    double correlation[LIMB_COUNT], lag_s;
    struct numbers beats_mmhg[QUANTITY_COUNT], reference_beats_mmhg[QUANTITY_COUNT];
};

// One estimator's part in a measurement.
struct estimate {
    const char *name;
    struct reading reading;
    const char *printed;            // on its standard error; or NULL
    const char *ignored;            // what else it answered that was not used; or NULL
    struct waveform_match *match;   // or NULL
    struct reading *corrected_from; // what an operator typed first, and then replaced
    size_t corrected_count;
};

// Zero is a failure, so that a measurement is never scored by an oversight.
enum measurement_status { STATUS_RIG_FAILURE, STATUS_NO_REFERENCE, STATUS_OK };
// NULL-ended.
extern const char *const measurement_status_names[];

struct measurement {
    const char *subject;
    size_t repeat; // from 1
    enum measurement_status status;
    const char *reason; // why it is not OK; otherwise NULL
    struct reference reference;
    struct estimate *estimates;
    size_t estimate_count;

    bool played;  // on a bench. If not, all that follows is missing
    size_t index; // in the protocol's order
    const char *condition;
    const char *stimulus;           // a digest of what was played, to tell subjects apart; or NULL
    double stiffness, age, limb_cm; // of the subject, as far as the bench could play them
    double change_in_sweep_percent; // the least of any change within it; NaN if it has none
    double attempts, duration_s, waveform_start_s;
    struct sensor_figures sensors;
    struct tracking tracking;
    struct sweep_figures sweep;
    struct hold *holds;
    size_t hold_count;
    struct virtual_envelope *virtual_envelope; // or NULL
    struct stored_file recording;
};

// With nothing measured yet.
struct measurement measurement_new(struct pool *pool, const char *subject, size_t repeat);
struct sensor_figures sensor_figures_empty(void);
// Rounds every figure as results.json will hold it.
void measurement_round(struct measurement *measurement);

// Good until the next is added.
struct estimate *measurement_add_estimate(struct pool *pool, struct measurement *measurement,
                                          const char *name, const struct reading *reading);
// NULL if that estimator was not asked.
const struct estimate *measurement_estimate(const struct measurement *measurement,
                                            const char *name);
// An empty reading if it was not.
const struct reading *measurement_reading(const struct measurement *measurement, const char *name);

#endif
