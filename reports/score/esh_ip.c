// The European Society of Hypertension's International Protocol, revision 2010. Its counts are of
// 99 pairs from 33 subjects. A larger sample keeps their proportions, rounded against the device.
#include "common/units.h"
#include "reports/score/sample.h"

enum {
    PAIRS = 99,
    SUBJECTS = 33,
    HIGHER_COUNTS_NEEDED = 2,
    LEAST_SUBJECTS_MOSTLY_WITHIN = 24,
    MOST_SUBJECTS_NEVER_WITHIN = 3,
};

// Every band must reach its lower count, and two of them their higher one.
static const struct {
    const char *name;
    size_t lower, higher;
} bands[BAND_COUNT] = {
    {"ESH-IP: pairs within 5", 65, 73},
    {"ESH-IP: pairs within 10", 81, 87},
    {"ESH-IP: pairs within 15", 93, 96},
};

// count sample / whole, rounded up.
static size_t scaled_up(size_t count, size_t sample, size_t whole)
{
    return (count * sample + whole - 1) / whole;
}

static void check(struct scoring *scoring, enum quantity quantity, struct comparison comparison)
{
    scoring_check(scoring, quantity, cited("ESH-IP, revision 2010", comparison));
}

static void check_pairs(struct scoring *scoring, enum quantity quantity)
{
    const struct agreement *agreement = scoring_agreement(scoring, quantity);
    size_t higher_reached = 0;
    for (size_t band = 0; band < BAND_COUNT; band++) {
        size_t within = agreement->within[band];
        check(scoring, quantity,
              count_at_least(bands[band].name, within,
                             scaled_up(bands[band].lower, agreement->n, PAIRS)));
        if (agreement->n > 0 && within >= scaled_up(bands[band].higher, agreement->n, PAIRS))
            higher_reached++;
    }
    check(scoring, quantity,
          count_at_least("ESH-IP: higher counts reached", higher_reached, HIGHER_COUNTS_NEEDED));
}

static void check_quantity(struct scoring *scoring, const struct requirement *requirement,
                           enum quantity quantity)
{
    (void)requirement;
    check_pairs(scoring, quantity);
    const struct agreement *agreement = scoring_agreement(scoring, quantity);
    check(scoring, quantity,
          count_at_least("ESH-IP: subjects with 2 of 3 within 5", agreement->subjects_mostly_within,
                         scaled_up(LEAST_SUBJECTS_MOSTLY_WITHIN, agreement->subjects, SUBJECTS)));
    check(scoring, quantity,
          count_at_most("ESH-IP: subjects with none within 5", agreement->subjects_never_within,
                        MOST_SUBJECTS_NEVER_WITHIN * agreement->subjects / SUBJECTS));
}

// Its counts mean nothing on a smaller sample, so the size is a criterion too.
static void check_sample(struct scoring *scoring, const struct requirement *requirement)
{
    (void)requirement;
    struct balance balance = sample_balance(scoring, PAIRS / SUBJECTS);
    check(scoring, QUANTITY_NONE,
          count_at_least("ESH-IP: subjects", scoring_subjects(scoring), SUBJECTS));
    check(scoring, QUANTITY_NONE,
          count_at_least("ESH-IP: pairs of readings", scoring_whole_pairs(scoring), PAIRS));
    check(scoring, QUANTITY_NONE,
          count_at_most("ESH-IP: most pairs from one subject", balance.most,
                        larger(PAIRS / SUBJECTS, balance.median)));
}

const struct standard esh_ip = {
    .key = "esh_ip",
    .asked_by = ASKED_BY_FLAG,
    .check_quantity = check_quantity,
    .check_whole = check_sample,
};
