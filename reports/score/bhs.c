// A grade needs a share of the errors within each of 5, 10 and 15 mmHg.
#include "reports/score/bhs.h"

#include "reports/score/standard.h"

static const size_t least_percent[GRADE_D][BAND_COUNT] = {
    [GRADE_A] = {60, 85, 95},
    [GRADE_B] = {50, 75, 90},
    [GRADE_C] = {40, 65, 85},
};

static bool earns(const struct agreement *agreement, enum grade grade)
{
    for (size_t band = 0; band < BAND_COUNT; band++)
        if (100 * agreement->within[band] < least_percent[grade][band] * agreement->n)
            return false;
    return agreement->n > 0;
}

enum grade bhs_grade(const struct agreement *agreement)
{
    for (enum grade grade = GRADE_A; grade < GRADE_D; grade++)
        if (earns(agreement, grade))
            return grade;
    return GRADE_D;
}

static void check(struct scoring *scoring, const struct requirement *requirement,
                  enum quantity quantity)
{
    checks_add_grade(scoring->pool, &scoring->score->checks, quantity,
                     (struct grading){
                         .name = "BHS grade",
                         .source = "BHS protocol, 1993",
                         .grade = scoring_agreement(scoring, quantity)->bhs,
                         .worst_allowed = requirement->worst_grade,
                     });
}

const struct standard bhs = {.key = "bhs", .asked_by = ASKED_BY_GRADE, .check_quantity = check};
