// Derives inverse models.
#include "pump/inverse_guess.h"

#include "common/fit.h"

#define WIDEST_BAND_HZ 34.0
#define NARROWEST_BAND_HZ 10.0
#define MOST_BOOST 120.0 // of the duty at the band's edge, over its steady gain
#define BAND_EDGE_HZ 16.0
#define HOSE_RATE_PER_S 7.0 // resistance over inertance; it changes little with a hose's size
enum { FREQUENCIES = 120, POINTS_PER_HZ = 2 };

struct inverse_model inverse_from_motor(struct motor motor)
{
    // head = 100 (p / 100)^(exponent / 2), which these terms give exactly at exponents of 1 and 2.
    double share = motor.exponent / 2;
    struct inverse_model model = {.motor = motor};
    model.taps[FILTER_PRESSURE][TAP_NOW] = share;
    model.taps[FILTER_ROOT][TAP_NOW] = 1 - share;
    model.weights[TERM_OFFSET] = 100 * (1 - share);
    model.weights[TERM_PRESSURE] = model.weights[TERM_ROOT] = 1;
    return model;
}

static double choose_band_hz(const struct lumped_model *lumped)
{
    double hz = WIDEST_BAND_HZ;
    while (hz > NARROWEST_BAND_HZ && cabs(lumped_duty_response(lumped, 100, hz)) * MOST_BOOST < 1)
        hz--;
    return hz;
}

// Finds the taps for which lumped(f) taps(f) is 1 within the band and 0 past it, by least squares
// on the real and imaginary parts.
struct inverse_model inverse_from_lumped(const struct lumped_model *lumped)
{
    double band_hz = choose_band_hz(lumped), smoothing[2 * SMOOTHING_HALF + 1];
    double parts[TAP_COUNT][2 * FREQUENCIES], wanted[2 * FREQUENCIES] = {0};
    double weights[2 * FREQUENCIES];
    const double *columns[TAP_COUNT];
    inverse_smoothing(smoothing);
    for (size_t i = 0; i < FREQUENCIES; i++) {
        double hz = (double)i / POINTS_PER_HZ;
        for (size_t tap = 0; tap < TAP_COUNT; tap++) {
            double complex passed =
                lumped_response(lumped, hz) * inverse_tap_response(smoothing, tap, hz);
            parts[tap][2 * i] = creal(passed);
            parts[tap][2 * i + 1] = cimag(passed);
            columns[tap] = parts[tap];
        }
        wanted[2 * i] = ease((band_hz - hz) / BAND_EDGE_HZ + 0.5);
        weights[2 * i] = weights[2 * i + 1] = 1 / (1 + square(hz)); // as a pulse's spectrum falls
    }
    struct inverse_model model = inverse_from_motor(lumped->motor);
    double taps[TAP_COUNT];
    if (fit_linear(columns, TAP_COUNT, wanted, weights, 2 * FREQUENCIES, 1e-12, taps))
        for (size_t tap = 0; tap < TAP_COUNT; tap++)
            model.taps[FILTER_PRESSURE][tap] = taps[tap];
    inverse_guess_artery(&model, lumped->delay_s);
    return model;
}

// Adds three taps about a position that may lie between two.
static void add_taps(double taps[TAP_COUNT], double position, const double three[3])
{
    size_t below = (size_t)position;
    double share = position - (double)below;
    for (size_t i = 0; i < 3; i++) {
        taps[below + i - 1] += (1 - share) * three[i];
        taps[below + i] += share * three[i];
    }
}

// A flow q costs the pump resistance q + inertance dq/dt, and a volume's flow is its rate of
// change.
void inverse_guess_artery(struct inverse_model *model, double delay_s)
{
    double tap_s = (double)TAP_FRAMES / FRAME_HZ, resistance = HOSE_RATE_PER_S * tap_s;
    double position = clamp(TAP_NOW + delay_s / tap_s, TAP_NOW, TAP_COUNT - 3);
    for (size_t tap = 0; tap < TAP_COUNT; tap++)
        model->taps[FILTER_VOLUME][tap] = model->taps[FILTER_FLOW][tap] = 0;
    add_taps(model->taps[FILTER_FLOW], position, (double[]){-0.5, resistance, 0.5});
    add_taps(model->taps[FILTER_VOLUME], position,
             (double[]){1 - resistance / 2, -2, 1 + resistance / 2});
    for (enum term term = TERM_VOLUME; term < TERM_COUNT; term++)
        model->weights[term] = 0;
    model->artery_measured = false;
}
