// What scoring finds: each estimator's figures and checks, and the verdict.
#ifndef REPORTS_RECORD_SCORE_H
#define REPORTS_RECORD_SCORE_H

#include "reports/record/check.h"
#include "reports/record/measurement.h"

// Zero is `aborted`, so that a record that was never judged does not pass.
enum verdict { VERDICT_ABORTED, VERDICT_ERROR, VERDICT_FAIL, VERDICT_PASS };
// NULL-ended.
extern const char *const verdict_names[];

// Only a rig that did all that it was asked to can pass or fail anything.
static inline bool verdict_is_of_device(enum verdict verdict)
{
    return verdict == VERDICT_PASS || verdict == VERDICT_FAIL;
}

enum { BAND_COUNT = 3 }; // errors within 5, 10 and 15 mmHg

struct interval {
    double value, low, high; // with 95 % confidence
};

// Bland and Altman's plain limits, from each subject's first pair alone.
struct first_readings {
    double mean, sd, lower, upper;
};

// A device against its reference, over repeated readings of several subjects. All in mmHg, and NaN
// where there are too few pairs.
struct agreement {
    size_t n, subjects;
    double mean, sd, subject_sd, mean_absolute;
    size_t within[BAND_COUNT];
    size_t subjects_mostly_within, subjects_never_within; // 5 mmHg, for ESH-IP; not stored
    enum grade bhs, ieee_1708;
    double repeatability_sd, worst_repeatability_sd; // of the device: pooled, and in one subject
    // Bland and Altman (1999), section 5: each method's own variance within subjects.
    // Where the true pressure varies between repeats, that of the errors alone.
    bool pressure_varies;
    double replicate_sd;
    struct interval bias, lower, upper;
    struct interval slope; // of the subjects' mean error on their mean pressure
    struct first_readings first_readings;
    // ISO 81060-3: analysis of variance of the errors.
    double corrected_sd, intraclass, independent;
};

enum grouping { BY_PRESSURE, BY_RATE, BY_STIFFNESS, BY_CONDITION, GROUPING_COUNT };

struct group {
    const char *label;
    size_t n;
    double mean_mmhg, sd_mmhg;
};

struct groups {
    struct group *items;
    size_t count;
};

struct quantity_score {
    bool scored; // a table of pairs may have no DBP
    struct agreement agreement;
    struct groups groups[GROUPING_COUNT];
    struct agreement beats; // of a continuous waveform; `n` is 0 without one
};

// A measurement that gave this estimator no pair.
struct exclusion {
    const char *subject;
    size_t repeat;
    bool refused; // by the estimator; otherwise through no fault of its own
    const char *reason;
};

// The sample against a standard's design.
struct design {
    const char *standard;
    struct checks checks;
    bool met;
};

struct regression {
    const char *subject;
    size_t repeat;
    enum quantity quantity;
    double was_mmhg, now_mmhg;
};

struct baseline_score {
    size_t compared; // measurements of which all that it reads now was read then
    struct regression *regressions;
    size_t regression_count;
};

struct score {
    const char *name;
    enum verdict verdict;
    struct checks checks;
    struct quantity_score quantities[QUANTITY_COUNT];
    struct agreement map, pulse;    // the second in beats a minute; `n` is 0 if none was given
    double correlation[LIMB_COUNT]; // the mean, of a continuous waveform; NaN without one
    size_t attempted, refused;
    struct exclusion *exclusions;
    size_t exclusion_count;
    struct design design;
    struct baseline_score *baseline; // or NULL
};

// What the reference may be wrong by, in mmHg at 95 %.
enum uncertainty_part {
    UNCERTAINTY_CALIBRATION,
    UNCERTAINTY_CUFF_CALIBRATION,
    UNCERTAINTY_ZERO,
    UNCERTAINTY_HEIGHTS,
    UNCERTAINTY_DYNAMICS,
    UNCERTAINTY_SCATTER,
    UNCERTAINTY_PART_COUNT
};

struct contribution {
    const char *basis; // what it rests on, or why it is not established; NULL if it does not apply
    bool established;
    double mmhg; // NaN if nothing is known of it
};

struct uncertainty {
    struct contribution parts[UNCERTAINTY_PART_COUNT];
    bool established; // every part that applies is. If not, the total is only a lower bound
    double mmhg;      // NaN if nothing is known of any
};

struct judgement {
    enum verdict verdict;
    struct checks rig_checks; // on the evidence. If one fails, nothing under test is judged
    struct texts objections;  // for each that failed: what is wrong, and what to do
    struct uncertainty uncertainty;
    struct score *scores; // one for each estimator
    size_t score_count;
};

#endif
