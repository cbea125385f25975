// Makes measurements, and finds readings in them.
#include "reports/record/measurement.h"

#include "common/rounding.h"
#include "common/text.h"

#include <math.h>
#include <string.h>

const char *const measurement_status_names[] = {"rig-failure", "no-reference", "ok", NULL};

void curve_add(struct pool *pool, struct curve *curve, double mmhg, double size_mmhg)
{
    numbers_add(pool, &curve->mmhg, round_as_stored(mmhg));
    numbers_add(pool, &curve->size_mmhg, round_as_stored(size_mmhg));
}

// For the structs that hold nothing but doubles.
static void change_figures(void *figures, size_t size, double (*change)(double))
{
    for (size_t offset = 0; offset < size; offset += sizeof(double)) {
        double value;
        memcpy(&value, (char *)figures + offset, sizeof value);
        value = change(value);
        memcpy((char *)figures + offset, &value, sizeof value);
    }
}

static void change_all_figures(struct measurement *measurement, double (*change)(double))
{
    change_figures(&measurement->reference, sizeof measurement->reference, change);
    change_figures(&measurement->sensors, sizeof measurement->sensors, change);
    change_figures(&measurement->tracking, sizeof measurement->tracking, change);
    change_figures(&measurement->sweep, sizeof measurement->sweep, change);
    measurement->stiffness = change(measurement->stiffness);
    measurement->age = change(measurement->age);
    measurement->limb_cm = change(measurement->limb_cm);
    measurement->change_in_sweep_percent = change(measurement->change_in_sweep_percent);
    measurement->attempts = change(measurement->attempts);
    measurement->duration_s = change(measurement->duration_s);
    measurement->waveform_start_s = change(measurement->waveform_start_s);
}

static double forget(double value)
{
    (void)value;
    return NAN;
}

struct measurement measurement_new(struct pool *pool, const char *subject, size_t repeat)
{
    struct measurement measurement = {.subject = pool_text(pool, subject), .repeat = repeat};
    change_all_figures(&measurement, forget);
    return measurement;
}

struct sensor_figures sensor_figures_empty(void)
{
    struct sensor_figures figures = {0};
    change_figures(&figures, sizeof figures, forget);
    return figures;
}

void measurement_round(struct measurement *measurement)
{
    change_all_figures(measurement, round_as_stored);
}

struct estimate *measurement_add_estimate(struct pool *pool, struct measurement *measurement,
                                          const char *name, const struct reading *reading)
{
    struct estimate *estimate =
        POOL_APPEND(pool, measurement->estimates, measurement->estimate_count);
    estimate->name = pool_text(pool, name);
    estimate->reading = *reading;
    reading_round(&estimate->reading);
    return estimate;
}

const struct estimate *measurement_estimate(const struct measurement *measurement, const char *name)
{
    for (size_t i = 0; i < measurement->estimate_count; i++)
        if (text_equal(measurement->estimates[i].name, name))
            return &measurement->estimates[i];
    return NULL;
}

const struct reading *measurement_reading(const struct measurement *measurement, const char *name)
{
    const struct estimate *estimate = measurement_estimate(measurement, name);
    return estimate ? &estimate->reading : &reading_empty;
}
