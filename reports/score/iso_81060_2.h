// ISO 81060-2, for cuff devices. It is always applied.
#ifndef REPORTS_SCORE_ISO_81060_2_H
#define REPORTS_SCORE_ISO_81060_2_H

// Criterion 2's limit for a mean error. NaN past 5.0 mmHg, where the standard's table ends.
double subject_sd_limit(double mean_mmhg);

#endif
