/* A small estimator in the manner of firmware: fixed memory, and one pass over the samples.
 *
 *     cc -shared -fPIC -o ratio.so ratio.c $(pkg-config --cflags pulserig)
 *     pulserig run demo --estimator ./ratio.so --parameter systolic_ratio=0.58 */
#include "pulserig_estimator.h"

#include <stdlib.h>

enum { MOST_PULSES = 512 };

struct state {
    double step_s, systolic_ratio, diastolic_ratio;
    double smooth, top, foot, crest; /* mmHg */
    double mmhg[MOST_PULSES], size[MOST_PULSES];
    int count;
    int unknown_parameters; /* a misspelt one must not pass for the default */
};

static void *create(const struct pulserig_setup *setup)
{
    struct state *s = calloc(1, sizeof *s);
    if (s) {
        s->step_s = 1 / setup->rate_hz;
        s->systolic_ratio = strtod(pulserig_parameter_text(setup, "systolic_ratio", "0.52"), NULL);
        s->diastolic_ratio =
            strtod(pulserig_parameter_text(setup, "diastolic_ratio", "0.75"), NULL);
        s->unknown_parameters = (int)setup->parameter_count -
                                (pulserig_parameter_text(setup, "systolic_ratio", NULL) != NULL) -
                                (pulserig_parameter_text(setup, "diastolic_ratio", NULL) != NULL);
    }
    return s;
}

/* During deflation, a pulse is a rise from the lowest pressure so far to a crest. */
static void feed(void *state, const struct pulserig_sample *sample)
{
    struct state *s = state;
    s->smooth += (sample->cuff_mmhg - s->smooth) * s->step_s / (0.015 + s->step_s);
    if (s->smooth > s->top) { /* still inflating */
        s->top = s->foot = s->crest = s->smooth;
        s->count = 0;
    } else if (s->smooth > s->crest) {
        s->crest = s->smooth;
    } else if (s->smooth < s->foot) {
        if (s->crest - s->foot > 0.1 && s->foot > 20 && s->count < MOST_PULSES) {
            s->mmhg[s->count] = (s->foot + s->crest) / 2;
            s->size[s->count++] = s->crest - s->foot;
        }
        s->foot = s->crest = s->smooth;
    }
}

/* Where the pulses first fall to `ratio` of the largest, going one way from it; 0 if nowhere. */
static double crossing(const struct state *s, int peak, int step, double ratio)
{
    double level = ratio * s->size[peak];
    for (int i = peak + step; i >= 0 && i < s->count; i += step) {
        if (s->size[i] < level) {
            double share = (level - s->size[i]) / (s->size[i - step] - s->size[i]);
            return s->mmhg[i] + share * (s->mmhg[i - step] - s->mmhg[i]);
        }
    }
    return 0;
}

static void result(void *state, struct pulserig_reading *reading)
{
    const struct state *s = state;
    int peak = 0;
    for (int i = 1; i < s->count; i++)
        peak = s->size[i] > s->size[peak] ? i : peak;
    reading->sbp = crossing(s, peak, -1, s->systolic_ratio);
    reading->dbp = crossing(s, peak, +1, s->diastolic_ratio);
    if (reading->sbp == 0 || reading->dbp == 0)
        reading->refused = "the pulses have no peak";
    if (s->unknown_parameters > 0)
        reading->refused = "its only parameters are systolic_ratio and diastolic_ratio";
}

const struct pulserig_estimator pulserig_estimator = {PULSERIG_ESTIMATOR_VERSION, create, feed,
                                                      result, free};
