// Derives inverse models.
#include "pump/inverse_guess.h"

#include "common/fit.h"

// The band over which the lumped model is inverted.
#define WIDEST_BAND_HZ 34.0 // just inside a tap's low-pass
#define NARROWEST_BAND_HZ 10.0
#define MOST_BOOST 120.0  // of the duty at the band's edge, over its steady gain
#define BAND_EDGE_HZ 16.0 // the width of its fade
#define RIDGE 1e-12       // only so that the taps are always determined
enum { FREQUENCIES = 120, POINTS_PER_HZ = 2 }; // 0 to 60 Hz

#define HOSE_RATE_PER_S 7.0 // resistance over inertance; it changes little with a hose's size

struct inverse_model inverse_from_motor(struct motor motor)
{
    // head = 100 (p / 100)^(exponent / 2), which these terms give exactly at exponents of 1 and 2.
    double share = motor.exponent / 2;
    struct inverse_model model = {.motor = motor};
    model.taps[FILTER_PRESSURE][TAP_NOW] = share;
    model.taps[FILTER_ROOT][TAP_NOW] = 1 - share;
    model.weights[TERM_OFFSET] = MOTOR_RATED_MMHG * (1 - share);
    model.weights[TERM_PRESSURE] = 1;
    model.weights[TERM_ROOT] = 1;
    return model;
}

static bool needs_too_much_boost(const struct lumped_model *lumped, double hz)
{
    return cabs(lumped_duty_response(lumped, MOTOR_RATED_MMHG, hz)) * MOST_BOOST < 1;
}

static double choose_band_hz(const struct lumped_model *lumped)
{
    double hz = WIDEST_BAND_HZ;
    while (hz > NARROWEST_BAND_HZ && needs_too_much_boost(lumped, hz))
        hz--;
    return hz;
}

// Finds the taps for which lumped(f) taps(f) is 1 within the band and 0 past it, by least squares
// on the real and imaginary parts.
struct inverse_model inverse_from_lumped(const struct lumped_model *lumped)
{
    double band_hz = choose_band_hz(lumped);
    double smoothing[SMOOTHING_FRAMES];
    inverse_smoothing(smoothing);

    double parts[TAP_COUNT][2 * FREQUENCIES];
    double wanted[2 * FREQUENCIES];
    double weights[2 * FREQUENCIES];
    for (size_t i = 0; i < FREQUENCIES; i++) {
        double hz = (double)i / POINTS_PER_HZ;
        size_t real_row = 2 * i;
        size_t imaginary_row = 2 * i + 1;
        for (size_t tap = 0; tap < TAP_COUNT; tap++) {
            double complex passed =
                lumped_response(lumped, hz) * inverse_tap_response(smoothing, tap, hz);
            parts[tap][real_row] = creal(passed);
            parts[tap][imaginary_row] = cimag(passed);
        }
        wanted[real_row] = ease((band_hz - hz) / BAND_EDGE_HZ + 0.5);
        wanted[imaginary_row] = 0;
        weights[real_row] = 1 / (1 + square(hz)); // as a pulse's spectrum falls
        weights[imaginary_row] = weights[real_row];
    }
    const double *columns[TAP_COUNT];
    for (size_t tap = 0; tap < TAP_COUNT; tap++)
        columns[tap] = parts[tap];

    struct inverse_model model = inverse_from_motor(lumped->motor);
    double taps[TAP_COUNT];
    if (fit_linear(columns, TAP_COUNT, wanted, weights, 2 * FREQUENCIES, RIDGE, taps))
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
// change. With time in taps and an inertance of 1, by central differences:
//   for a flow q:    resistance q  + q'   ->  {-1/2, resistance, 1/2}
//   for a volume v:  resistance v' + v''  ->  {1 - resistance / 2, -2, 1 + resistance / 2}
void inverse_guess_artery(struct inverse_model *model, double delay_s)
{
    double tap_s = (double)TAP_FRAMES / FRAME_HZ;
    double resistance = HOSE_RATE_PER_S * tap_s;
    // add_taps() reaches two taps past the position.
    double position = clamp(TAP_NOW + delay_s / tap_s, TAP_NOW, TAP_COUNT - 3);
    for (size_t tap = 0; tap < TAP_COUNT; tap++) {
        model->taps[FILTER_VOLUME][tap] = 0;
        model->taps[FILTER_FLOW][tap] = 0;
    }
    add_taps(model->taps[FILTER_FLOW], position, (double[]){-0.5, resistance, 0.5});
    add_taps(model->taps[FILTER_VOLUME], position,
             (double[]){1 - resistance / 2, -2, 1 + resistance / 2});
    for (enum term term = TERM_VOLUME; term < TERM_COUNT; term++)
        model->weights[term] = 0;
    model->artery_measured = false;
}
