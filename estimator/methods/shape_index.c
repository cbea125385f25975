// shape-index (Lim and Lee, 2000): MAP lies at the largest pulse. That pulse's shape gives the
// arterial shape index k, and with its size, through a table, the pulse pressure.
//   DBP = MAP - k PP      SBP = DBP + PP
#include "common/fit.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/methods/method.h"

#include <stdlib.h>

enum { GAIN, SHAPE_LINE, SIZE_RANGE, TABLE };
enum { SHAPES = 5, SIZES = 13 }; // the table's columns and rows
#define MOST_EXTRAPOLATION 0.5   // of the table's span of sizes
#define LEAST_TABLE_MMHG 1.0
#define MOST_TABLE_MMHG 300.0

// For a fitted table.
#define RIDGE 1e-9            // only so that subjects of one shape can be fitted
#define LEAST_SIZE_RATIO 1.05 // of the largest pulse to the smallest
enum { CONSTANT, BY_SIZE, BY_SIZE_SQUARED, BY_SHAPE, COEFFICIENTS };

// The arterial shape index of each column.
static const double shapes[SHAPES] = {0.22, 0.28, 0.34, 0.40, 0.44};

// The paper's Table 2, for a finger: a row for each size from 2.2 to 3.4 mL.
static const char paper_table[] =
    "33.5049, 32.8649, 32.3425, 32.4195, 32.4353, 35.5733, 34.8423, 34.3756, 34.1294, 33.9229,"
    "37.8579, 37.0255, 36.5867, 36.0753, 35.6654, 40.3587, 39.4145, 38.9758, 38.2572, 37.6630,"
    "43.0756, 42.0094, 41.5428, 40.6750, 39.9155, 46.0087, 44.8101, 44.2879, 43.3289, 42.4231,"
    "49.1581, 47.8166, 47.2110, 46.2188, 45.1856, 52.5236, 51.0289, 50.3121, 49.3446, 48.2031,"
    "56.1053, 54.4471, 53.5913, 52.7065, 51.4756, 59.9031, 58.0711, 57.0484, 56.3043, 55.0031,"
    "63.9172, 61.9009, 60.6835, 60.1381, 58.7855, 68.1475, 65.9365, 64.4967, 64.2079, 62.8230,"
    "72.5939, 70.1780, 68.4878, 68.5138, 67.1155";

// Its mean height over its size, both from smoothed envelopes.
static double largest_pulse_shape(const struct oscillogram *gram)
{
    struct envelope means;
    double *values = series_new(gram->pulses.count);
    for (size_t i = 0; i < gram->pulses.count; i++)
        values[i] = gram->pulses.items[i].mean;
    envelope_smooth(&means, &gram->pulses, values, gram->width_mmhg);
    free(values);
    return envelope_value(&means, gram->envelope.peak_mmhg) / gram->envelope.peak;
}

// `share` is of the way down the rows. Past either end, the last two rows are extrapolated.
static double table_pulse_pressure(const double *table, double share, double k)
{
    double position = share * (SIZES - 1);
    size_t row = (size_t)clamp(position, 0, SIZES - 2);
    double this_row = series_interpolate(shapes, table + row * SHAPES, SHAPES, k);
    double next_row = series_interpolate(shapes, table + (row + 1) * SHAPES, SHAPES, k);
    return mix(this_row, next_row, position - (double)row);
}

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    const struct parameter_value *given = input->parameters;
    const double *line = given[SHAPE_LINE].values;
    double k = line[0] + line[1] * largest_pulse_shape(gram);
    const double *range = given[SIZE_RANGE].values;
    double size = gram->envelope.peak * given[GAIN].values[0]; // in the table's unit
    double share = (size - range[0]) / (range[1] - range[0]);
    if (fabs(share - 0.5) > 0.5 + MOST_EXTRAPOLATION) {
        reading->refused =
            "the largest pulse lies outside the table; fit one to this arm with 'pulserig fit'";
        return;
    }
    double pulse_pressure = table_pulse_pressure(given[TABLE].values, share, k);
    double dbp = reading->map - k * pulse_pressure;
    reading_set(reading, dbp + pulse_pressure, dbp);
}

static bool check(const struct parameter_value *given, struct error *error)
{
    bool sound = given[SHAPE_LINE].count == 2 && given[SIZE_RANGE].count == 2 &&
                 given[SIZE_RANGE].values[1] > given[SIZE_RANGE].values[0] &&
                 given[TABLE].count == (size_t)SIZES * SHAPES;
    if (!sound)
        return FAIL(error, "shape_line and size_range need 2 values each, the second rising, "
                           "and table 13 rows of 5; 'pulserig fit' writes them");
    return true;
}

// As in the paper, pulse pressure is a quadratic in the size; here with a linear term in k.
static void fill_table(double table[SIZES * SHAPES], const double range[2],
                       const double c[COEFFICIENTS])
{
    for (size_t row = 0; row < SIZES; row++) {
        double size = mix(range[0], range[1], (double)row / (SIZES - 1));
        double by_size = c[CONSTANT] + size * (c[BY_SIZE] + size * c[BY_SIZE_SQUARED]);
        for (size_t column = 0; column < SHAPES; column++)
            table[row * SHAPES + column] =
                clamp(by_size + c[BY_SHAPE] * shapes[column], LEAST_TABLE_MMHG, MOST_TABLE_MMHG);
    }
}

static bool fit(const struct example *examples, size_t count, struct settings *parameters,
                struct error *error)
{
    double *work = series_new(6 * count); // holds the next six
    double *ones = work;
    double *size = ones + count;
    double *size_squared = size + count;
    double *k = size_squared + count;
    double *cuff_k = k + count;
    double *pulse_pressure = cuff_k + count;
    for (size_t i = 0; i < count; i++) {
        ones[i] = 1;
        size[i] = examples[i].oscillogram->envelope.peak;
        size_squared[i] = square(size[i]);
        pulse_pressure[i] = examples[i].sbp - examples[i].dbp;
        k[i] = (examples[i].map - examples[i].dbp) / pulse_pressure[i];
        cuff_k[i] = largest_pulse_shape(examples[i].oscillogram);
    }
    struct line shape = series_line(cuff_k, k, count);
    double range[] = {series_min(size, count), series_max(size, count)};
    const double *columns[COEFFICIENTS] = {
        [CONSTANT] = ones, [BY_SIZE] = size, [BY_SIZE_SQUARED] = size_squared, [BY_SHAPE] = k};
    double coefficients[COEFFICIENTS] = {0};
    bool solved =
        fit_linear(columns, COEFFICIENTS, pulse_pressure, NULL, count, RIDGE, coefficients);
    bool sizes_vary = range[1] > LEAST_SIZE_RATIO * range[0];
    double table[SIZES * SHAPES];
    fill_table(table, range, coefficients);
    free(work);
    settings_put_number(parameters, "gain_per_mmhg", 1);
    settings_put_numbers(parameters, "shape_line", (double[]){shape.offset, shape.slope}, 2);
    settings_put_numbers(parameters, "size_range", range, 2);
    settings_put_numbers(parameters, "table", table, (size_t)SIZES * SHAPES);
    if (!solved || !sizes_vary)
        return FAIL(
            error,
            "the subjects are too alike to fit a table; use a run whose pulse pressures vary");
    return true;
}

const struct method shape_index_method = {
    .name = "shape-index",
    .frailty = 1.3,
    // By default the largest pulse of a normal arm, 3.3 mmHg at 40 mmHg, meets the table's 2.5 mL.
    .parameters[GAIN] = {.name = "gain_per_mmhg", .fallback = "0.76", .low = 1e-3, .high = 1e3},
    // The offset and the slope, from the cuff pulse's shape index to the artery's.
    .parameters[SHAPE_LINE] =
        {.name = "shape_line", .fallback = "0.048, 0.8189", .low = -10, .high = 10, .most = 2},
    .parameters[SIZE_RANGE] =
        {.name = "size_range", .fallback = "2.2, 3.4", .low = 0, .high = 1e3, .most = 2},
    .parameters[TABLE] = {.name = "table",
                          .fallback = paper_table,
                          .low = LEAST_TABLE_MMHG,
                          .high = MOST_TABLE_MMHG,
                          .most = (size_t)(SIZES * SHAPES)},
    .from_envelope = read_envelope,
    .check = check,
    .fit = fit,
};
