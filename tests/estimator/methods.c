// The estimators on signals whose envelope is a known Gaussian, and their common contract.
#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/host/wire.h"
#include "estimator/methods/built_in.h"
#include "tests/suites.h"

#define PEAK_MMHG 100.0
#define WIDTH_MMHG 25.0
#define RATE_HZ 250.0

enum sweep_kind { DEFLATING, INFLATING, STEPPED, HELD };

struct recipe {
    enum sweep_kind sweep;
    double pulse_bpm, size_mmhg, width_mmhg;
    bool disturbed;
};

static double baseline(enum sweep_kind kind, double t)
{
    double fallen = kind == STEPPED ? 7.5 * (floor(t / 2.5) + ease(fmod(t, 2.5) / 0.3)) : 3 * t;
    double swept = kind == HELD ? 150 : kind == INFLATING ? 25 + fallen : 190 - fallen;
    return t < 55 ? swept
                  : (kind == INFLATING ? 190
                     : kind == HELD    ? 150
                                       : 25) *
                        exp(-(t - 55) / 0.5);
}

static struct device_view make(struct recipe recipe)
{
    struct device_view view = {RATE_HZ, count_of(58 * RATE_HZ)};
    view.samples = memory_new(view.count, sizeof *view.samples);
    gsl_rng *random = random_new(1, "noise");
    for (size_t i = 0; i < view.count; i++) {
        double t = (double)i / RATE_HZ, phase = fmod(t * recipe.pulse_bpm / 60, 1),
               cuff = baseline(recipe.sweep, t);
        double shape =
            phase < 0.2 ? ease(phase / 0.2) : 1 - ease((phase - 0.2) / 0.8); // its mean is a half
        cuff += recipe.size_mmhg * exp(-square((cuff - PEAK_MMHG) / recipe.width_mmhg) / 2) *
                    (shape - 0.5) +
                0.02 * random_normal(random);
        if (recipe.disturbed) // a jolt, a spike and a gap
            cuff = i / 20 == 400 ? NAN : i == 5000 ? 900 : cuff + 6 * exp(-square((t - 14) / 0.1));
        view.samples[i] = (struct pulserig_sample){cuff, NAN, NAN, NAN, NAN, NAN};
    }
    gsl_rng_free(random);
    return view;
}

static struct reading ask_about(const char *method, const struct device_view *view)
{
    struct answer answer =
        answer_ask(&built_in_estimator, &(struct estimator_spec){.use = method}, view);
    struct reading reading = answer.reading;
    answer_free(&answer);
    return reading;
}

static struct reading ask(const char *method, struct recipe recipe)
{
    struct device_view view = make(recipe);
    struct reading reading = ask_about(method, &view);
    free(view.samples);
    return reading;
}

static const struct recipe readable[] = {
    {DEFLATING, 72, 2, WIDTH_MMHG},  {DEFLATING, 30, 2, WIDTH_MMHG},
    {DEFLATING, 220, 2, WIDTH_MMHG}, {INFLATING, 80, 2, WIDTH_MMHG},
    {STEPPED, 80, 2, WIDTH_MMHG},    {DEFLATING, 72, 2, WIDTH_MMHG, true},
};

START_TEST(fixed_ratio_finds_the_gaussians_crossings)
{
    struct reading reading = ask("fixed-ratio", readable[_i]);
    ck_assert_msg(!reading_is_refused(&reading), "%s", reading.refused);
    ck_assert_double_eq_tol(reading.mmhg[QUANTITY_SBP],
                            PEAK_MMHG + WIDTH_MMHG * sqrt(-2 * log(0.55)), 1.5);
    ck_assert_double_eq_tol(reading.mmhg[QUANTITY_DBP],
                            PEAK_MMHG - WIDTH_MMHG * sqrt(-2 * log(0.78)), 1.5);
    ck_assert_double_eq_tol(reading.pulse_bpm, readable[_i].pulse_bpm, 1);
}
END_TEST

START_TEST(max_slope_finds_its_inflections)
{
    struct reading reading = ask("max-slope", readable[0]);
    ck_assert_double_eq_tol(reading.mmhg[QUANTITY_SBP], PEAK_MMHG + WIDTH_MMHG, 2);
    ck_assert_double_eq_tol(reading.mmhg[QUANTITY_DBP], PEAK_MMHG - WIDTH_MMHG, 2);
}
END_TEST

START_TEST(shape_index_reads_the_papers_table)
{
    // A size of 2.5 and a k of 0.44 or more give a pulse pressure of 37.663; k is 0.048 + 0.8189
    // / 2.
    struct reading reading =
        ask("shape-index", (struct recipe){DEFLATING, 72, 2.5 / 0.76, WIDTH_MMHG});
    ck_assert_double_eq_tol(reading.mmhg[QUANTITY_SBP] - reading.mmhg[QUANTITY_DBP], 37.663, 1);
    ck_assert_double_eq_tol(reading.mmhg[QUANTITY_DBP], PEAK_MMHG - 0.457 * 37.663, 1.5);
}
END_TEST

START_TEST(robust_doubts_a_disturbed_recording_more)
{
    struct reading clean = ask("robust", readable[0]);
    struct reading disturbed = ask("robust", readable[5]);
    ck_assert_double_gt(clean.quality, 0.85);
    ck_assert_double_lt(disturbed.quality, clean.quality);
    ck_assert_double_eq_tol(disturbed.mmhg[QUANTITY_SBP], clean.mmhg[QUANTITY_SBP], 1.5);
}
END_TEST

START_TEST(every_method_refuses_with_the_reason)
{
    static const struct {
        struct recipe recipe;
        const char *reason;
    } unreadable[] = {{{HELD, 72, 2, 100}, "no sweep"},
                      {{DEFLATING, 72, 0, WIDTH_MMHG}, "no pulse"},
                      {{DEFLATING, 72, 2, 1e4}, "no peak"}};
    const struct method *method = method_at((size_t)_i);
    for (size_t i = 0; i < COUNT_OF(unreadable); i++) {
        struct reading reading = ask(method->name, unreadable[i].recipe);
        ASSERT_HAS(reading.refused, method->channels ? "channel" : unreadable[i].reason);
    }
    struct reading of_nothing = ask_about(method->name, &(struct device_view){RATE_HZ});
    ck_assert(reading_is_refused(&of_nothing));
}
END_TEST

START_TEST(a_device_sees_only_a_devices_channels)
{
    static const char *const labels[] = {"target",       "catheter", "duty",
                                         "pump",         "proximal", "distal",
                                         "catheter_raw", "cuff",     "piezo_biceps"};
    struct recording recording = {0};
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        recording_add(&recording, labels[i], "", RATE_HZ, series_copy(&(double){(double)i}, 1), 1);
    struct device_view view = device_view_of(&recording);
    double seen[sizeof *view.samples / sizeof(double)];
    memcpy(seen, view.samples, sizeof seen);
    for (size_t i = 0; i < COUNT_OF(seen); i++)
        ck_assert(isnan(seen[i]) || seen[i] >= 7);
    ck_assert_double_eq(view.samples->cuff_mmhg, 7);
    free(view.samples);
    recording_free(&recording);
}
END_TEST

START_TEST(garbage_becomes_a_refusal)
{
    static const char *const answers[] = {"",
                                          "hello",
                                          "[120, 80]",
                                          "{\"sbp\": NaN, \"dbp\": 80}",
                                          "{\"sbp\": \"120\", \"dbp\": 80}",
                                          "{\"sbp\": 80, \"dbp\": 120}",
                                          "{\"sbp\": 1e300, \"dbp\": 80}",
                                          "{\"sbp\": 120}",
                                          "{\"refused\": 1}",
                                          "{\"sbp\": 120, \"dbp\": 80, \"arterial_mmhg\": [1]}"};
    for (size_t i = 0; i < COUNT_OF(answers); i++) {
        struct reading reading = answer_parse(answers[i], 5).reading;
        ck_assert_msg(*reading.refused && isnan(reading.mmhg[QUANTITY_SBP]), "%s", answers[i]);
    }
    struct reading reading =
        answer_parse("loading...\n{\"sbp\": 120, \"dbp\": 80, \"refused\": null}\n", 5).reading;
    ck_assert_double_eq(reading.mmhg[QUANTITY_DBP], 80);
}
END_TEST

void add_estimator_tests(Suite *suite)
{
    size_t methods = 0;
    while (method_at(methods))
        methods++;
    add_loop(suite, "fixed-ratio", fixed_ratio_finds_the_gaussians_crossings, COUNT_OF(readable));
    add_loop(suite, "contract", every_method_refuses_with_the_reason, methods);
    add_tests(suite, "methods",
              (const TTest *[]){max_slope_finds_its_inflections, shape_index_reads_the_papers_table,
                                robust_doubts_a_disturbed_recording_more,
                                a_device_sees_only_a_devices_channels, garbage_becomes_a_refusal,
                                NULL});
}
