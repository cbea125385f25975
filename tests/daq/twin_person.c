// A person's arm on the twin: the wrap, the artery's far half, and the sway.
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "daq/twin/artery.h"
#include "daq/twin/bladder.h"
#include "daq/twin/wrap.h"
#include "tests/suites.h"

static const struct arm person = {.stiffness = 1, .poisson = NAN, .lifelike = true};

static double stiffness_at(const struct cuff_settings *cuff, double mmhg)
{
    return (760 + mmhg) / bladder_equivalent_ml(cuff, mmhg, 1);
}

START_TEST(a_wrapped_cuff_stiffens_as_real_ones_do)
{
    struct cuff_settings rigid = twin_defaults().cuff;
    struct cuff_settings cuff = wrap_cuff(rigid, &person);
    ck_assert_double_eq_tol(stiffness_at(&cuff, 100) / stiffness_at(&rigid, 100), 1, 0.02);
    // Real inflations give 0.44 to 0.60, to which Boyle's law adds about 0.1 here.
    ck_assert_double_eq_tol(log(stiffness_at(&cuff, 180) / stiffness_at(&cuff, 40)) / log(4.5),
                            0.65, 0.07);

    struct cuff_settings same = wrap_cuff(rigid, &(struct arm){0});
    ck_assert(same.volume_ml == rigid.volume_ml && same.slack_ml == 0);
    struct cuff_settings half = wrap_cuff(rigid, &(struct arm){.physique.cuff = log(0.5)});
    ck_assert_double_eq_tol(half.volume_ml, 100, 1e-9);
    ck_assert_double_eq_tol(half.pump_ml_s, 4, 1e-9);
}
END_TEST

START_TEST(the_far_half_follows_an_open_artery_and_drains_behind_a_shut_one)
{
    struct twin_settings settings = twin_defaults();
    struct artery *artery = memory_new(1, sizeof *artery);
    artery_init(artery, &settings, &person);
    for (int tick = 0; tick < 30000; tick++)
        artery_fill_beyond(artery, 100, 0);
    ck_assert_double_eq_tol(artery->beyond_mmhg, 100, 2);
    double open_ml = artery_under_cuff(artery, 100, 0).volume_ml;
    ck_assert_double_eq_tol(open_ml, artery_law_ml(&settings.artery, 100), 0.01);

    for (int tick = 0; tick < 10000; tick++)
        artery_fill_beyond(artery, 100, 180);
    ck_assert_double_eq_tol(artery->beyond_mmhg, 42, 0.5);
    // So only the near half is left to pulse.
    double swing_ml = artery_under_cuff(artery, 120, 180).volume_ml -
                      artery_under_cuff(artery, 80, 180).volume_ml;
    artery->empties_beyond = false;
    ck_assert_double_eq_tol(artery_under_cuff(artery, 120, 180).volume_ml -
                                artery_under_cuff(artery, 80, 180).volume_ml,
                            2 * swing_ml, 1e-12);
    free(artery);
}
END_TEST

START_TEST(sway_has_its_stated_rms)
{
    enum { TICKS = 400000 };
    struct sway sway = sway_new(0.05);
    gsl_rng *noise = random_new(1, "noise");
    double *mmhg = series_new(TICKS);
    for (size_t i = 0; i < TICKS; i++)
        mmhg[i] = sway_step(&sway, noise);
    ck_assert_double_eq_tol(series_rms(mmhg, TICKS), 0.05, 0.006);
    free(mmhg);
    gsl_rng_free(noise);
}
END_TEST

void add_twin_person_tests(Suite *suite)
{
    add_tests(suite, "people",
              (const TTest *[]){a_wrapped_cuff_stiffens_as_real_ones_do,
                                the_far_half_follows_an_open_artery_and_drains_behind_a_shut_one,
                                sway_has_its_stated_rms, NULL});
}
