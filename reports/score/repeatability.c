// A limit on the SD of one subject's readings, as monitors are tested against a simulator.
#include "reports/score/sample.h"

static void check(struct scoring *scoring, const struct requirement *requirement,
                  enum quantity quantity)
{
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "Repeatability: worst subject's SD",
                      .value = scoring_agreement(scoring, quantity)->worst_repeatability_sd,
                      .relation = AT_MOST,
                      .limit = requirement->limit,
                      .decimals = 1,
                  });
}

static void check_repeated(struct scoring *scoring, const struct requirement *requirement)
{
    (void)requirement;
    scoring_check(
        scoring, QUANTITY_NONE,
        count_at_most("Repeatability: subjects read once", sample_balance(scoring, 2).too_few, 0));
}

const struct standard repeatability = {
    .key = "repeatability_sd",
    .asked_by = ASKED_BY_LIMIT,
    .highest_limit = 100,
    .check_quantity = check,
    .check_whole = check_repeated,
};
