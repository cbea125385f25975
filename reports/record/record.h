// The record of a run: all that results.json holds, and all that scoring and the reports may use.
// docs/results.md lists the keys, and reports/record/file.h loads and saves it.
//
// Its parts live in its pool. A figure that is missing is NaN, and optional text is NULL.
#ifndef REPORTS_RECORD_RECORD_H
#define REPORTS_RECORD_RECORD_H

#include "common/estimator_spec.h"
#include "common/settings.h"
#include "reports/record/criteria.h"
#include "reports/record/score.h"
#include "reports/record/step.h"
#include "reports/record/worst_case.h"

enum record_kind { RECORD_VALIDATION, RECORD_PAIRS, RECORD_CHARACTERISATION, RECORD_TISSUE };

// The protocol's `report`. Any may be NULL or empty.
struct report_facts {
    const char *number, *laboratory;
    struct texts instruments;
};

// The protocol's `cuff`. What its profile does not use is NaN or empty.
struct cuff_facts {
    const char *profile;
    double rate_mmhg_s, top_mmhg, bottom_mmhg, step_mmhg;
    struct numbers above_sbp_mmhg, below_dbp_mmhg; // one value, or the bounds; empty for none
    struct numbers holds_mmhg;
    double hold_s;
};

// One of the protocol's listed `subjects`. `file` is NULL unless a recording is played.
struct subject_facts {
    const char *id, *file, *channel;
};

// The protocol, session or arm file as it was used, and what the record needs to know of it.
// record_set_protocol() fills it in.
struct protocol_facts {
    struct settings *settings;
    const char *operator_name;
    struct named_texts device; // name, maker, model, serial and firmware, as far as they are given
    struct report_facts report;
    double seed;
    struct criteria criteria; // in the kinds that score readings
    // In a validation:
    const char *control;
    bool people; // and not ideal subjects
    bool has_cohort;
    const char *population; // NULL for adults
    struct numbers limb_cm; // the bounds of a cohort of people's limbs; otherwise empty
    struct cuff_facts cuff;
    double virtual_size_mmhg; // NaN without a virtual artery
    struct estimator_specs estimators;
    struct subject_facts *subjects;
    size_t subject_count;
    const char *monitor;      // the name of a finished monitor under test
    const char *read_command; // that monitor's; or NULL
    double most_tracking_rmse_mmhg, most_tracking_error_mmhg[QUANTITY_COUNT];
    size_t most_rig_failures;
    const char *baseline_run; // its folder; or NULL
    double most_regression_mmhg;
};

struct calibration_facts {
    const char *date;
    double uncertainty_mmhg, slope;
};

// The same for the rig file, from record_set_rig().
struct rig_facts {
    struct settings *settings;
    struct calibration_facts calibrations[PRESSURE_CHANNEL_COUNT];
    bool catheter_under_cuff;
    double twin_gain_error_percent; // the most that a simulated sensor has; NaN on a card
    const char *artery_law;         // the twin's; or NULL
};

// What the open bench turned out to be.
struct bench_facts {
    const char *description, *model_source;
    double catheter_natural_hz, catheter_damping;    // if the catheter was corrected for them
    const char *reference_sensor, *reference_reason; // the reason, if it is not the catheter
    struct sensor_figures sensors;                   // in a characterisation
    const char *unfit; // why its characterisation found the phantom unfit for this run; or NULL
};

// The cause that means a person stopped the run.
#define TRIP_CAUSE_INTERRUPTED "interrupted"

struct trip_facts {
    const char *cause, *channel, *remedy;
    double value, limit, at_s;
    const char *outputs_unsafe;   // a warning, if they could not be made safe
    struct stored_file recording; // of the last seconds
};

// Why the work ended early. Both are NULL if it did not.
struct stop {
    struct trip_facts *trip;
    const char *failure; // of the computer
};

struct latency {
    double median_us, p99_us, longest_us;
};

struct estimator_time {
    const char *name;
    size_t count;
    double mean_s, longest_s;
};

struct timing_facts {
    const char *scheduling;
    double tick_hz;
    size_t ticks, skipped_ticks; // 0 on the twin's own clock, and then there are no latencies
    struct latency wake, compute;
    struct estimator_time *estimators;
    size_t estimator_count;
};

struct resumption {
    size_t shard; // in a run that was joined from shards; otherwise 0
    const char *at, *after;
    const char *operator_name;  // who went on; or NULL
    const char *commit;         // of the software that went on; or NULL
    struct timing_facts timing; // until then
    struct stop stop;
};

// One of the parts that a run was joined from.
struct shard_history {
    size_t index;
    const char *operator_name, *started, *finished, *derived_from, *commit;
};

// The names of some of the hashes in `provenance.hashes`.
#define HASH_OF_WAVEFORMS "waveforms"
#define HASH_OF_STORED_PHANTOM "stored phantom"

struct provenance {
    const char *version, *started, *finished, *derived_from;
    const char *commit; // of the software; NULL if it was not built in a checkout
    struct named_texts hashes;
    struct resumption *resumptions;
    size_t resumption_count;
    struct shard_history *shards;
    size_t shard_count;
};

// An earlier run's errors, to be compared measurement by measurement.
struct baseline_error {
    const char *name;            // SUBJECT/REPEAT
    double mmhg[QUANTITY_COUNT]; // NaN if there was no reading
    // What was played, as far as the earlier run says:
    const char *stimulus;
    double reference_mmhg[QUANTITY_COUNT], pulse_bpm, stiffness;
};

struct baseline_estimator {
    const char *name;
    struct baseline_error *errors;
    size_t error_count;
};

struct baseline {
    const char *name, *started;
    struct baseline_estimator *estimators;
    size_t estimator_count;
};

struct shard {
    size_t index, count; // from 1; both are 0 for a whole run
};

enum fitness { FITNESS_UNTESTED, FITNESS_UNFIT, FITNESS_FIT };

struct record {
    struct pool *pool;
    enum record_kind kind;
    const char *name;

    // What was asked for:
    struct protocol_facts protocol;
    struct rig_facts rig;
    struct estimator_source *estimators; // everything that gives readings
    size_t estimator_count;
    size_t planned_measurements, planned_steps;
    struct shard shard;
    struct baseline *baseline; // or NULL

    // What happened:
    bool simulated;
    struct bench_facts *bench; // or NULL
    const char *reference;     // in words
    bool systolic_only;
    struct measurement *measurements;
    size_t measurement_count;
    struct step *steps;
    size_t step_count;
    struct worst_cases worst_cases;
    struct texts warnings;
    struct stop stop;
    struct timing_facts timing;
    struct provenance provenance;

    // What was made of it:
    struct judgement judgement;
    enum fitness fitness;
    const char *fitness_text;
    struct settings *phantom, *profile; // the files that a characterisation and `tissue` write
};

// It starts out aborted, until it is judged.
struct record *record_new(enum record_kind kind, const char *name);
// Accepts NULL.
void record_free(struct record *record);

// Whether it is of a kind that scores readings.
bool record_has_readings(const struct record *record);
// Whether a cohort was played on limbs of a range of sizes.
bool record_has_limbs(const struct record *record);
bool record_was_stopped(const struct record *record);
// Whether it ran to its end, with all that was planned.
bool record_is_complete(const struct record *record);
size_t record_rig_failures(const struct record *record);

// The parts of what is added must last as long as the record.
void record_add_measurement(struct record *record, const struct measurement *measurement);
void record_add_step(struct record *record, const struct step *step);
void record_add_estimator(struct record *record, struct estimator_source source);
void record_offer_worst_case(struct record *record, const struct worst_case *candidate);
// Pools the time with any that the estimator has already.
void record_add_time(struct record *record, struct estimator_time time);
void record_note_hash(struct record *record, const char *name, const char *hex);
// Puts the measurements in the protocol's order, whatever order they finished in.
void record_sort_measurements(struct record *record);

#endif
