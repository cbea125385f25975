// A grade goes by the mean absolute error, and needs a small bias too.
#include "reports/score/ieee_1708.h"

#include "common/rounding.h"
#include "reports/score/standard.h"

#include <math.h>

#define MOST_BIAS_MMHG 5.0 // which grade A has anyway
static const double most_mmhg[GRADE_D] = {[GRADE_A] = 5, [GRADE_B] = 6, [GRADE_C] = 7};

enum grade ieee_1708_grade(const struct agreement *agreement)
{
    if (round_half_away(fabs(agreement->mean), 1) > MOST_BIAS_MMHG)
        return GRADE_D;
    double error_mmhg = round_half_away(agreement->mean_absolute, 1);
    for (enum grade grade = GRADE_A; grade < GRADE_D; grade++)
        if (error_mmhg <= most_mmhg[grade])
            return grade;
    return GRADE_D;
}

static void check(struct scoring *scoring, const struct requirement *requirement,
                  enum quantity quantity)
{
    checks_add_grade(scoring->pool, &scoring->score->checks, quantity,
                     (struct grading){
                         .name = "IEEE 1708 grade",
                         .source = "IEEE 1708-2025, 4.5.3.1",
                         .grade = scoring_agreement(scoring, quantity)->ieee_1708,
                         .worst_allowed = requirement->worst_grade,
                     });
}

const struct standard ieee_1708 = {
    .key = "ieee_1708", .asked_by = ASKED_BY_GRADE, .check_quantity = check};
