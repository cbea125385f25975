// Every cuff method must read rightly or refuse, whatever is done to a known signal.
#include "common/filter.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/methods/built_in.h"
#include "tests/suites.h"

#define RATE_HZ 100.0
#define SWEEP_S 50.0
enum { COUNT = 5000 };

static double time_of(size_t i)
{
    return (double)i / RATE_HZ;
}

// From 180 to 30 mmHg, with a Gaussian envelope of this height about 100.
static double *deflation(double peak_mmhg)
{
    double *mmhg = series_new(COUNT);
    for (size_t i = 0; i < COUNT; i++) {
        double cuff = 180 - 3 * time_of(i), phase = fmod(time_of(i) * 1.2, 1);
        double shape = phase < 0.18 ? ease(phase / 0.18) : square((1 - phase) / 0.82);
        mmhg[i] = cuff + peak_mmhg * (0.1 + 0.9 * exp(-square((cuff - 100) / 20) / 2)) * shape;
    }
    return mmhg;
}

static struct pulserig_reading read_by(const struct method *method, const double *mmhg,
                                       size_t count)
{
    struct method_input *input = memory_new(1, sizeof *input);
    input->rate_hz = RATE_HZ;
    input->count = count;
    ASSERT_OK(method_parameters(method, &(struct pulserig_setup){0}, input->parameters, &error));
    struct pulserig_reading reading = {.sbp = NAN, .dbp = NAN, .quality = NAN};
    method_read_cuff(method, input, mmhg, NULL, &reading);
    free(input);
    return reading;
}

static void add_noise(double *mmhg, double sd, double band_hz, gsl_rng *random)
{
    double *noise = series_new(COUNT);
    for (size_t i = 0; i < COUNT; i++)
        noise[i] = random_normal(random);
    if (band_hz > 0)
        filter_lowpass(noise, COUNT, band_hz, RATE_HZ);
    series_add_scaled(mmhg, noise, sd / series_rms(noise, COUNT), COUNT);
    free(noise);
}

static void quantise(double *mmhg, double step)
{
    for (size_t i = 0; i < COUNT; i++)
        mmhg[i] = step * round(mmhg[i] / step);
}

static void add_jolts(double *mmhg, gsl_rng *random)
{
    double at_s = gsl_ran_flat(random, 0, SWEEP_S);
    for (size_t jolts = 1 + gsl_rng_uniform_int(random, 4); jolts > 0; jolts--) {
        double size = gsl_ran_flat(random, 2, 8), width_s = gsl_ran_flat(random, 0.05, 0.25);
        for (size_t i = 0; i < COUNT; i++)
            mmhg[i] += size * exp(-square((time_of(i) - at_s) / width_s));
        at_s += gsl_ran_flat(random, 0.6, 2);
    }
}

static void add_shaking(double *mmhg, gsl_rng *random)
{
    double at_s = gsl_ran_flat(random, 0, SWEEP_S), length_s = gsl_ran_flat(random, 2, 7);
    double size = gsl_ran_flat(random, 1, 4), hz = gsl_ran_flat(random, 1.5, 6);
    for (size_t i = 0; i < COUNT; i++)
        if (fabs(time_of(i) - at_s) < length_s / 2)
            mmhg[i] +=
                size * cos(M_PI * (time_of(i) - at_s) / length_s) * sin(TWO_PI * hz * time_of(i));
}

enum disturbance {
    HISS,
    RUMBLE,
    STAIRS,
    JOLTS,
    SHAKING,
    ADDED_KINDS,
    GAP = ADDED_KINDS,
    ZEROS,
    FROZEN,
    LATE_START,
    EARLY_END,
    KINDS
};

// Returns the part of the recording that is left.
static struct span disturb(double *mmhg, enum disturbance kind, gsl_rng *random)
{
    size_t from = 100 + gsl_rng_uniform_int(random, COUNT - 700),
           to = from + 50 + gsl_rng_uniform_int(random, 450);
    if (kind == HISS)
        add_noise(mmhg, gsl_ran_flat(random, 0.02, 1.5), 0, random);
    if (kind == RUMBLE)
        add_noise(mmhg, gsl_ran_flat(random, 0.02, 0.3), 1 + (double)(from % 5), random);
    if (kind == STAIRS)
        quantise(mmhg, gsl_ran_flat(random, 0.1, 2));
    if (kind == JOLTS)
        add_jolts(mmhg, random);
    if (kind == SHAKING)
        add_shaking(mmhg, random);
    for (size_t i = from; i < to && kind >= GAP && kind <= FROZEN; i++)
        mmhg[i] = kind == GAP ? NAN : kind == ZEROS ? 0 : mmhg[from];
    if (kind == LATE_START)
        return (struct span){1300 + gsl_rng_uniform_int(random, 1500), COUNT};
    if (kind == EARLY_END)
        return (struct span){0, 2200 + gsl_rng_uniform_int(random, 1600)};
    return (struct span){0, COUNT};
}

START_TEST(a_sweep_with_no_pulse_gets_no_reading)
{
    for (uint64_t seed = 0; seed < 40; seed++) { // 200 in all
        gsl_rng *random = random_new(random_derive(seed, "kind", (uint64_t)_i), "pulseless");
        double *mmhg = deflation(0);
        for (size_t i = 0; i < COUNT && seed % 3; i++) // an inflation, or a passive bleed
            mmhg[i] = seed % 3 == 1 ? 210 - mmhg[i] : 180 * exp(-time_of(i) / 28);
        add_noise(mmhg, 0.01, 0, random);
        disturb(mmhg, (enum disturbance)_i, random);
        // No method is called on what the front end refuses.
        struct oscillogram *gram = oscillogram_new(mmhg, COUNT, RATE_HZ);
        ck_assert_msg(gram->refused, "seed %d", (int)seed);
        oscillogram_free(gram);
        free(mmhg);
        gsl_rng_free(random);
    }
}
END_TEST

START_TEST(each_method_reads_rightly_or_refuses)
{
    static const char *const names[] = {"robust", "fixed-ratio", "max-slope", "model-fit",
                                        "shape-index"};
    size_t read = 0;
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        const struct method *method = method_find(names[k]);
        double *mmhg = deflation(3);
        struct pulserig_reading clean = read_by(method, mmhg, COUNT);
        ck_assert_msg(!clean.refused, "%s: %s", names[k], clean.refused);
        free(mmhg);
        for (uint64_t seed = 0; seed < 8; seed++) {
            gsl_rng *random = random_new(seed, "disturbed");
            mmhg = deflation(3);
            struct span left = disturb(mmhg, (enum disturbance)_i, random);
            struct pulserig_reading reading = read_by(method, mmhg + left.from, span_length(left));
            if (!reading.refused) {
                read++;
                ck_assert_msg(fabs(reading.sbp - clean.sbp) < 10 &&
                                  fabs(reading.dbp - clean.dbp) < 10,
                              "%s, seed %d: %g/%g for %g/%g", names[k], (int)seed, reading.sbp,
                              reading.dbp, clean.sbp, clean.dbp);
                ck_assert(reading.quality > 0 && reading.quality < 1);
            }
            free(mmhg);
            gsl_rng_free(random);
        }
    }
    ck_assert_uint_ge(read, 5); // refusing everything would pass too
}
END_TEST

START_TEST(quality_falls_as_the_error_grows)
{
    const struct method *method = method_find("robust");
    double *mmhg = deflation(3);
    struct pulserig_reading clean = read_by(method, mmhg, COUNT);
    free(mmhg);
    double qualities[40], errors[40];
    size_t count = 0;
    for (uint64_t seed = 0; seed < COUNT_OF(errors); seed++) {
        gsl_rng *random = random_new(seed, "quality");
        mmhg = deflation(3);
        add_noise(mmhg, 0.012 * (double)seed, 4, random);
        struct pulserig_reading reading = read_by(method, mmhg, COUNT);
        qualities[count] = reading.quality;
        errors[count] = hypot(reading.sbp - clean.sbp, reading.dbp - clean.dbp);
        count += !reading.refused;
        free(mmhg);
        gsl_rng_free(random);
    }
    ck_assert_uint_ge(count, 25);
    ck_assert_double_lt(series_correlation(qualities, errors, count), -0.4);
}
END_TEST

START_TEST(a_coarse_converter_still_gives_a_reading)
{
    double *mmhg = deflation(3);
    quantise(mmhg, 0.5);
    struct pulserig_reading reading = read_by(method_find("fixed-ratio"), mmhg, COUNT);
    ck_assert_msg(!reading.refused, "%s", reading.refused);
    // 0.1 + 0.9 exp(-x^2 / 2) is 0.55 at x = 1.177, and 0.78 at 0.749. A pulse's mean adds 0.6 and
    // 0.9.
    ck_assert_double_eq_tol(reading.sbp, 100 + 20 * 1.177 + 0.6, 3);
    ck_assert_double_eq_tol(reading.dbp, 100 - 20 * 0.749 + 0.9, 3);
    free(mmhg);
}
END_TEST

START_TEST(a_plain_sine_is_read_with_little_trust)
{
    double *mmhg = deflation(0);
    for (size_t i = 0; i < COUNT; i++)
        mmhg[i] += exp(-square((mmhg[i] - 100) / 20) / 2) * sin(TWO_PI * 1.2 * time_of(i));
    struct pulserig_reading reading = read_by(method_find("fixed-ratio"), mmhg, COUNT);
    ck_assert_double_eq_tol(reading.sbp, 100 + 20 * sqrt(-2 * log(0.55)), 2);
    ck_assert_double_lt(reading.quality, 0.56);
    free(mmhg);
}
END_TEST

START_TEST(the_smoothing_has_no_pole_beside_a_lone_pulse)
{
    // Ridge regression is a weighted mean with a bounded overshoot, wherever the pulses lie.
    for (int apart = 1; apart < 15; apart++) {
        struct cuff_pulse items[] = {{.mmhg = 100, .size = 1, .weight = 1},
                                     {.mmhg = 100 + apart, .size = 1.2, .weight = 1},
                                     {.mmhg = 140, .size = 1, .weight = 1}};
        struct envelope envelope;
        envelope_smooth(&envelope, &(struct pulses){items, COUNT_OF(items)}, NULL, 5);
        for (int at = envelope.low; at <= envelope.high; at++)
            ck_assert_double_eq_tol(envelope.at[at], 1.1, 0.25);
    }
}
END_TEST

void add_disturbed_tests(Suite *suite)
{
    add_loop(suite, "disturbed", a_sweep_with_no_pulse_gets_no_reading, ADDED_KINDS);
    add_loop(suite, "disturbed", each_method_reads_rightly_or_refuses, KINDS);
    add_tests(suite, "disturbed",
              (const TTest *[]){quality_falls_as_the_error_grows,
                                a_coarse_converter_still_gives_a_reading,
                                a_plain_sine_is_read_with_little_trust,
                                the_smoothing_has_no_pole_beside_a_lone_pulse, NULL});
}
