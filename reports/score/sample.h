// A standard's demands on the sample, beside its size: the spread of pressures, and the balance.
#ifndef REPORTS_SCORE_SAMPLE_H
#define REPORTS_SCORE_SAMPLE_H

#include "reports/score/standard.h"

// At least `percent` of the references must lie from `low_mmhg` to `high_mmhg`. Either may be
// infinite.
struct share {
    double low_mmhg, high_mmhg, percent;
};

// `label` begins the check's name, as in "SBP".
void sample_check_share(struct scoring *scoring, const struct pair_list *pairs, const char *label,
                        struct share share, const char *source);

struct balance {
    size_t too_few;      // subjects with a single pair
    size_t short_of;     // subjects with fewer than they should have
    size_t most, median; // pairs of one subject
};

// Over SBP and DBP, whichever is worse.
struct balance sample_balance(const struct scoring *scoring, size_t pairs_each);

#endif
