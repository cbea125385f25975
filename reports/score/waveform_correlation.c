// A least correlation of a continuous waveform with the reference's. An estimator that gives no
// waveform has no value, and fails.
#include "reports/score/waveforms.h"

static void check(struct scoring *scoring, const struct requirement *requirement)
{
    scoring_check(scoring, QUANTITY_NONE,
                  (struct comparison){
                      .name = "Waveform: mean correlation",
                      .value = scoring->score->correlation[LIMB_WHOLE],
                      .relation = AT_LEAST,
                      .limit = requirement->limit,
                      .decimals = 3,
                  });
    waveforms_check_whole(scoring);
}

const struct standard waveform_correlation = {
    .key = "waveform_r",
    .asked_by = ASKED_BY_LIMIT,
    .highest_limit = 1,
    .check_whole = check,
};
