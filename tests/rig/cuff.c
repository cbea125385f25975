// The cuff's cycle on the twin, and the envelope that it shows.
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/oscillogram.h"
#include "rig/characterise/tables.h"
#include "tests/rigging.h"
#include "tests/suites.h"

static const struct pulse normal = {120, 80, 60, 0.36};

static struct oscillogram *sweep(struct rigging *rigging, struct cuff_profile profile)
{
    struct waveform waveform = waveform_synthesise(&normal, 0);
    struct segments segments = segments_for_profile(&profile, MOTION_NONE);
    struct played played = rigging_play(rigging, &waveform, &segments, CONTROL_CLOSED_LOOP);
    ck_assert(played.finished);
    const struct signal *cuff = recording_find(&played.recording, "cuff");
    struct oscillogram *gram = oscillogram_new(cuff->values, cuff->count, cuff->rate_hz);
    recording_free(&played.recording);
    waveform_free(&waveform);
    return gram;
}

static const struct {
    const char *rig;
    struct cuff_profile profile;
} cycles[] = {
    {"", {PROFILE_DEFLATE, 3, 0, 180, 30}},
    {"", {PROFILE_INFLATE, 4, 0, 180, 30}},
    {"twin: {cuff: {volume_ml: 450, leak_mmhg_min: 30, bleed_threshold: 0.35}}",
     {PROFILE_DEFLATE, 2, 0, 180, 30}},
    {"", {PROFILE_STEPPED, 3, 6, 180, 30}},
};

START_TEST(keeps_its_rate_over_every_ten_seconds)
{
    struct rigging *rigging = rigging_new(cycles[_i].rig, 1);
    struct oscillogram *gram = sweep(rigging, cycles[_i].profile);
    const struct capture *capture = &rigging->bench->capture;
    struct span span = capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP);
    const double *cuff = capture->traces[CHANNEL_CUFF];
    // Means over two seconds, which is whole beats and whole steps.
    for (size_t at = span.from; at + 12000 < span.to; at += 2000)
        ck_assert_double_eq_tol(
            fabs(series_mean(cuff + at + 10000, 2000) - series_mean(cuff + at, 2000)) / 10,
            cycles[_i].profile.rate_mmhg_s, 0.05 * cycles[_i].profile.rate_mmhg_s);
    ck_assert_msg(!gram->refused, "%s", gram->refused);
    ck_assert(gram->pulses.stepped == (cycles[_i].profile.kind == PROFILE_STEPPED));
    oscillogram_free(gram);
    rigging_free(rigging);
}
END_TEST

static const struct {
    struct pulse pulse;
    enum profile_kind kind;
} soft_sweeps[] = {
    {{120, 80, 60, 0.36}, PROFILE_DEFLATE},
    {{120, 80, 60, 0.36}, PROFILE_INFLATE},
    {{110, 85, 45, 0.36}, PROFILE_DEFLATE},
};

// Near the mean pressure, an adult's artery more than doubles this cuff's compliance.
START_TEST(keeps_its_rate_over_an_artery_that_is_softer_than_the_cuff)
{
    struct rigging *rigging = rigging_new("twin: {cuff: {volume_ml: 15}}", 1);
    struct waveform waveform = waveform_synthesise(&soft_sweeps[_i].pulse, 0);
    struct cuff_profile profile = {soft_sweeps[_i].kind, 3, 0, 160, 40};
    struct segments segments = segments_for_profile(&profile, MOTION_NONE);
    struct played played = rigging_play(rigging, &waveform, &segments, CONTROL_CLOSED_LOOP);
    ck_assert(played.finished);
    const struct capture *capture = &rigging->bench->capture;
    struct span span = capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP);
    const double *cuff = capture->traces[CHANNEL_CUFF];
    size_t beat = count_of(waveform.beat_s * TICK_HZ);
    for (size_t at = span.from; at + 4000 + beat < span.to; at += 250)
        ck_assert_double_eq_tol(
            fabs(series_mean(cuff + at + 4000, beat) - series_mean(cuff + at, beat)) / 4, 3,
            0.2 * 3);
    recording_free(&played.recording);
    waveform_free(&waveform);
    rigging_free(rigging);
}
END_TEST

// A sawtooth in the artery; the cuff gets `share` of it, and a sway at the same rate.
static double softening_after(double share, double sway_mmhg, double sway_rad)
{
    struct cuff_softening softening = {0};
    for (int tick = 0; tick < 4000; tick++) {
        double phase = tick % 1000 / 1000.0;
        double artery_mmhg = 80 + 40 * fmin(phase / 0.1, (1 - phase) / 0.9);
        double cuff_mmhg = share * artery_mmhg + sway_mmhg * sin(TWO_PI * phase + sway_rad);
        cuff_softening_step(&softening, 1000, artery_mmhg, cuff_mmhg);
    }
    return softening.artery_share;
}

START_TEST(the_arterys_share_comes_from_the_pulse_and_not_from_motion)
{
    ck_assert_double_eq_tol(softening_after(0.5, 0, 0), 0.5, 0.01);
    ck_assert_double_eq(softening_after(0.95, 0, 0), 0.75);
    for (int i = 0; i < 8; i++)
        ck_assert_double_lt(softening_after(0.06, 4, i * TWO_PI / 8), 0.01);
}
END_TEST

static double swing_at(struct rigging *rigging, double mmhg, enum segment_kind kind)
{
    struct waveform waveform = waveform_synthesise(&normal, 0);
    struct segments segments = {0};
    segments_add(&segments, (struct segment){SEGMENT_MOVE, PHASE_INFLATE, mmhg});
    segments_add(&segments, (struct segment){kind, PHASE_SWEEP, .duration_s = 15});
    struct played played = rigging_play(rigging, &waveform, &segments, CONTROL_CLOSED_LOOP);
    const double *last_beat =
        rigging->bench->capture.traces[CHANNEL_CUFF] + played.span.to - TICK_HZ;
    ck_assert_double_eq_tol(series_mean(last_beat, TICK_HZ), mmhg, kind == SEGMENT_HOLD ? 0.3 : 3);
    recording_free(&played.recording);
    waveform_free(&waveform);
    return series_max(last_beat, TICK_HZ) - series_min(last_beat, TICK_HZ);
}

START_TEST(the_controller_leaves_the_oscillations_alone)
{
    struct rigging *rigging = rigging_new("", 1);
    double sealed = swing_at(rigging, 96, SEGMENT_SEAL);
    struct oscillogram *gram = sweep(rigging, cycles[0].profile);
    ck_assert_double_eq_tol(swing_at(rigging, 96, SEGMENT_HOLD), sealed, 0.02 * sealed);
    ck_assert_double_eq_tol(gram->envelope.peak, sealed, 0.04 * sealed);

    // Like a person's: a peak of 1 to 5 mmHg, and pulses that go on above systolic.
    ck_assert(gram->envelope.peak > 1 && gram->envelope.peak < 5);
    double above = envelope_value(&gram->envelope, 145) / gram->envelope.peak;
    ck_assert(above > 0.15 && above < 0.4);
    oscillogram_free(gram);
    rigging_free(rigging);
}
END_TEST

START_TEST(a_silicone_tube_has_no_peak)
{
    struct rigging *rigging = rigging_new("twin: {artery: {law: linear}}", 1);
    struct oscillogram *gram =
        sweep(rigging, (struct cuff_profile){PROFILE_DEFLATE, 3, 0, 240, 15});
    ck_assert_ptr_nonnull(gram->refused);
    ASSERT_HAS(gram->refused, "no peak");
    oscillogram_free(gram);
    rigging_free(rigging);
}
END_TEST

START_TEST(the_papers_corrections_come_out_right)
{
    ck_assert_double_eq_tol(ultrasound_true_mm(10.62, 1000), 6.896, 5e-4);
    ck_assert_double_eq_tol(ultrasound_true_mm(0.92, 1000), 0.597, 5e-4);
    ck_assert_double_eq_tol(ultrasound_true_mm(5.03, 1482), 4.841, 5e-4);
    ck_assert_double_eq_tol(intruded_volume_ml(2, 2, 100), M_PI * 4 * 100 / 2 / 1000,
                            1e-12); // half the tube
    ck_assert_double_eq(intruded_volume_ml(2, 0, 100), 0);
}
END_TEST

START_TEST(a_dump_ends_though_the_zero_has_drifted)
{
    struct cuff_cycle cycle = {.segments = {{{SEGMENT_DUMP, PHASE_DUMP}}, 1}};
    int ticks = 0;
    while (ticks < 60 * TICK_HZ && cuff_cycle_step(&cycle, 4, &(struct demand){0}))
        ticks++;
    ck_assert_int_lt(ticks, 11 * TICK_HZ);
}
END_TEST

void add_cuff_tests(Suite *suite)
{
    add_real_cuff_tests(suite);
    add_cuff_rate_tests(suite);
    add_loop(suite, "cuff rate", keeps_its_rate_over_every_ten_seconds, COUNT_OF(cycles));
    add_loop(suite, "cuff rate", keeps_its_rate_over_an_artery_that_is_softer_than_the_cuff,
             COUNT_OF(soft_sweeps));
    add_tests(suite, "cuff",
              (const TTest *[]){the_controller_leaves_the_oscillations_alone,
                                the_arterys_share_comes_from_the_pulse_and_not_from_motion,
                                a_silicone_tube_has_no_peak,
                                a_dump_ends_though_the_zero_has_drifted,
                                the_papers_corrections_come_out_right, NULL});
}
