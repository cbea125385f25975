// Synthetic and recorded waveforms.
#include "pump/waveform.h"

#include "common/random.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "pump/recorded.h"
#include "tests/suites.h"

#include <stdlib.h>

static double largest_step(const struct waveform *waveform)
{
    double largest = 0;
    for (size_t i = 0; i < waveform->count; i++)
        largest =
            fmax(largest, fabs(waveform->mmhg[(i + 1) % waveform->count] - waveform->mmhg[i]));
    return largest * waveform->rate_hz / TICK_HZ;
}

START_TEST(a_regular_pulse_is_exactly_what_was_asked_for)
{
    gsl_rng *random = random_new(1, "pulses");
    for (int trial = 0; trial < 200; trial++) {
        struct pulse pulse = {.dbp = gsl_ran_flat(random, 20, 140)};
        pulse.sbp = pulse.dbp + gsl_ran_flat(random, 5, 150);
        pulse.pulse_bpm = gsl_ran_flat(random, 30, 220);
        pulse.shape_index = gsl_ran_flat(random, 0.2, 0.55);
        struct waveform waveform = waveform_synthesise(&pulse, 0);
        ck_assert_double_eq_tol(series_max(waveform.mmhg, waveform.count), pulse.sbp, 1e-9);
        ck_assert_double_eq_tol(series_min(waveform.mmhg, waveform.count), pulse.dbp, 1e-9);
        ck_assert_double_eq_tol(series_mean(waveform.mmhg, waveform.count),
                                mix(pulse.dbp, pulse.sbp, pulse.shape_index), 1e-3);
        ck_assert_double_eq_tol(waveform_at(&waveform, 0.1),
                                waveform_at(&waveform, 0.1 + 7 * 60 / pulse.pulse_bpm), 1e-6);
        waveform_free(&waveform);
    }
    gsl_rng_free(random);
}
END_TEST

// The SD of the beats' lengths, over their mean.
static double irregularity(struct pulse pulse, struct beat_summary *summary)
{
    struct waveform waveform = waveform_synthesise(&pulse, 3);
    struct beats beats = beats_find(waveform.mmhg, waveform.count, waveform.rate_hz);
    double lengths[400], count = 0;
    for (size_t i = 1; i < beats.count; i++, count++)
        lengths[i - 1] = (double)(beats.items[i].peak - beats.items[i - 1].peak);
    *summary = beats_summarise(beats, waveform.rate_hz);
    ck_assert_double_lt(largest_step(&waveform), 1); // 1000 mmHg/s, the loop's join included
    ck_assert_double_eq_tol(summary->pulse_bpm, 72, 1.5);
    ck_assert_double_eq_tol(summary->sbp, 120, 2);
    free(beats.items);
    waveform_free(&waveform);
    return series_sd(lengths, (size_t)count) / series_mean(lengths, (size_t)count);
}

START_TEST(irregular_rhythms_have_their_stated_spread)
{
    struct beat_summary beats;
    ck_assert_double_lt(irregularity((struct pulse){120, 80, 72, 0.36, 10, 15}, &beats), 0.01);
    ck_assert_double_eq_tol(beats.sbp_span, 10, 0.5);
    ck_assert_double_eq_tol(
        irregularity((struct pulse){120, 80, 72, 0.36, .variation_percent = 5}, &beats), 0.05,
        0.01);
    ck_assert_double_eq_tol(
        irregularity((struct pulse){120, 80, 72, 0.36, .fibrillation = true}, &beats), 0.2, 0.04);
    // A tenth of the beats come 35 % early, and as many are followed by a pause as long.
    ck_assert_double_eq_tol(
        irregularity((struct pulse){120, 80, 72, 0.36, .ectopic_percent = 10}, &beats),
        0.35 * sqrt(0.2), 0.035);
}
END_TEST

static const struct {
    double mmhg, from_s, to_s;
    const char *named;
} flaws[] = {{NAN, 10, 10.2, "a gap"},
             {300, 10, 12, "a catheter flush"},
             {0, 0, 12, "a zeroed line"},
             {190, 10, 11, "a clipped stretch"},
             {-108, 5, 12, "clipped peaks"}};

START_TEST(a_flaw_is_reported_and_never_played)
{
    struct waveform source = waveform_synthesise(&(struct pulse){125, 75, 67, 0.4}, 0), played;
    struct signal signal = {
        .rate_hz = 125, .count = (size_t)125 * 60, .values = series_new((size_t)125 * 60)};
    for (size_t i = 0; i < signal.count; i++) {
        double t = (double)i / 125,
               sound = waveform_at(&source, t) + t / 10; // it drifts, so its ends differ
        bool flawed = t >= flaws[_i].from_s && t < flaws[_i].to_s;
        signal.values[i] = !flawed              ? sound
                           : flaws[_i].mmhg < 0 ? fmin(sound, -flaws[_i].mmhg)
                                                : flaws[_i].mmhg;
    }
    struct buffer notes = {0};
    ASSERT_OK(waveform_from_signal(&played, &signal, 0, 240, &notes, &error));
    ck_assert_ptr_nonnull(notes.text);
    ASSERT_HAS(notes.text, flaws[_i].named);
    ck_assert_double_gt(played.file_start_s, flaws[_i].to_s - 0.5);
    ck_assert_double_lt(largest_step(&played), 0.8);
    for (int ms = 200; ms < 40000; ms += 7)
        ck_assert_double_eq_tol(waveform_at(&played, ms / 1e3),
                                waveform_at(&source, played.file_start_s + ms / 1e3) +
                                    (played.file_start_s + ms / 1e3) / 10,
                                0.05);
    free(notes.text);
    free(signal.values);
    waveform_free(&source);
    waveform_free(&played);
}
END_TEST

START_TEST(a_pulseless_recording_is_refused)
{
    double values[5000];
    for (size_t i = 0; i < 5000; i++)
        values[i] = 30 + 2 * sin((double)i / 40);
    struct waveform played;
    struct error error;
    ck_assert(!waveform_from_signal(
        &played, &(struct signal){.rate_hz = 250, .count = 5000, .values = values}, 0, 240,
        &(struct buffer){0}, &error));
    ASSERT_HAS(error.text, "no pulse");
}
END_TEST

void add_waveform_tests(Suite *suite)
{
    add_tests(suite, "waveform",
              (const TTest *[]){a_regular_pulse_is_exactly_what_was_asked_for,
                                irregular_rhythms_have_their_stated_spread,
                                a_pulseless_recording_is_refused, NULL});
    add_loop(suite, "flaws", a_flaw_is_reported_and_never_played, sizeof flaws / sizeof *flaws);
}
