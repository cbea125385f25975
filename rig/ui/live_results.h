// What the live page shows of the record so far.
#ifndef RIG_UI_LIVE_RESULTS_H
#define RIG_UI_LIVE_RESULTS_H

#include "reports/record/record.h"

struct live_score {
    const char *name;
    size_t read;
    double mean_mmhg[QUANTITY_COUNT], sd_mmhg[QUANTITY_COUNT];
};

// It shares nothing with the record, so another thread may read it while the run goes on.
struct live_results {
    struct pool *pool; // the caller's to free
    struct live_score *scores;
    size_t score_count;
    struct texts faults;
};

struct live_results live_results_of(const struct record *record);

#endif
