// What a protocol asks of each estimator. reports/score/criteria_keys.c reads it.
#ifndef REPORTS_RECORD_CRITERIA_H
#define REPORTS_RECORD_CRITERIA_H

#include "reports/record/check.h"

enum subject_sd_rule { SUBJECT_SD_BY_TABLE, SUBJECT_SD_NONE, SUBJECT_SD_FIXED };

// What is asked of one standard. Its row in reports/score/standards.c says which value it takes.
struct requirement {
    bool asked;
    enum grade worst_grade;
    double limit;
};

// ISO 81060-2's own limits, which are the defaults.
#define ISO_MEAN_ERROR_MMHG 5.0
#define ISO_ERROR_SD_MMHG 8.0
// The defaults on the evidence, which are pulserig's own.
#define USUAL_EXCLUSIONS_PERCENT 10.0
#define USUAL_UNCERTAINTY_MMHG 2.0
#define USUAL_CALIBRATION_DAYS 365.0
#define USUAL_REGRESSION_MMHG 2.0 // as in a protocol that does not state it

enum { MOST_STANDARDS = 24 };

struct criteria {
    // ISO 81060-2's invasive route, where the reference is a band about the mean of the beats.
    bool invasive;
    double span_mmhg[QUANTITY_COUNT]; // on that route, beats that vary by more are not scored

    double mean_error_mmhg, error_sd_mmhg; // criterion 1; NaN where it does not apply
    enum subject_sd_rule subject_sd_rule;  // criterion 2
    double subject_sd_mmhg;                // if it is fixed
    double refusals_percent;
    bool require_design;

    // On the evidence, and not on the device:
    double exclusions_percent, reference_uncertainty_mmhg, calibration_days;
    struct requirement requirements[MOST_STANDARDS]; // in the order of the table of standards
};

#endif
