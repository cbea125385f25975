// A grade goes by the mean absolute error.
#include "reports/score/ieee_1708.h"

#include "common/rounding.h"
#include "reports/score/standard.h"

static const double most_mmhg[GRADE_D] = {[GRADE_A] = 5, [GRADE_B] = 6, [GRADE_C] = 7};

enum grade ieee_1708_grade(double mean_absolute_mmhg)
{
    double error_mmhg = round_half_away(mean_absolute_mmhg, 1);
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
