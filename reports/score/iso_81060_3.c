// ISO 81060-3, for continuous devices, as published reviews quote it.
#include "reports/score/standard.h"

#include <math.h>

#define MEAN_ERROR_MMHG 6.0
#define CORRECTED_SD_MMHG 10.0
#define LEAST_INDEPENDENT_READINGS 278.0
enum { LEAST_SUBJECTS = 30 };

static void check(struct scoring *scoring, const struct requirement *requirement,
                  enum quantity quantity)
{
    (void)requirement;
    // Beat by beat where the estimator gives a waveform, and otherwise by its readings.
    const struct agreement *agreement = &scoring->score->quantities[quantity].beats;
    if (agreement->n == 0)
        agreement = scoring_agreement(scoring, quantity);

    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "ISO 81060-3: mean error",
                      .value = agreement->mean,
                      .relation = MAGNITUDE_AT_MOST,
                      .limit = MEAN_ERROR_MMHG,
                      .decimals = 1,
                  });
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "ISO 81060-3: corrected SD",
                      .value = agreement->corrected_sd,
                      .relation = AT_MOST,
                      .limit = CORRECTED_SD_MMHG,
                      .decimals = 1,
                  });
    scoring_check_sample(
        scoring, quantity,
        count_at_least("ISO 81060-3: subjects", agreement->subjects, LEAST_SUBJECTS));
    scoring_check_sample(scoring, quantity,
                         (struct comparison){
                             .name = "ISO 81060-3: independent readings",
                             .value = floor(agreement->independent),
                             .relation = AT_LEAST,
                             .limit = LEAST_INDEPENDENT_READINGS,
                         });
}

const struct standard iso_81060_3 = {
    .key = "iso_81060_3", .asked_by = ASKED_BY_FLAG, .check_quantity = check};
