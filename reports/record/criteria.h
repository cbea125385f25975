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

enum { MOST_STANDARDS = 16 };

struct criteria {
    // ISO 81060-2's invasive route, where the reference is a band about the mean of the beats.
    bool invasive;
    double span_mmhg[QUANTITY_COUNT]; // on that route, beats that vary by more are not scored

    double mean_error_mmhg, error_sd_mmhg; // criterion 1
    enum subject_sd_rule subject_sd_rule;  // criterion 2
    double subject_sd_mmhg;                // if it is fixed
    double refusals_percent;
    bool require_design;
    struct requirement requirements[MOST_STANDARDS]; // in the order of the table of standards
};

#endif
