// Collects a measurement's samples, and then hands them to the method that was named.
#include "estimator/methods/built_in.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "estimator/methods/robust.h"

#include <math.h>

// Each is defined by its own file. To add a method, name it here and in the table.
extern const struct method fixed_ratio_method, max_slope_method, background_ratio_method,
    shape_index_method, model_fit_method, piezo_method, tonometer_method;

static const struct method *const methods[] = {
    &robust_method,      &fixed_ratio_method, &max_slope_method, &background_ratio_method,
    &shape_index_method, &model_fit_method,   &piezo_method,     &tonometer_method,
};

const struct method *method_at(size_t index)
{
    if (index >= COUNT_OF(methods))
        return NULL;
    return methods[index];
}

const struct method *method_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (text_equal(methods[i]->name, name))
            return methods[i];
    return NULL;
}

struct state {
    const struct method *method;
    struct method_input input;
};

static void *create(const struct pulserig_setup *setup)
{
    const struct method *method = method_find(setup->name);
    if (!method)
        return NULL;
    struct state *state = memory_new(1, sizeof *state);
    state->method = method;
    state->input.rate_hz = setup->rate_hz;
    struct error ignored; // the host has checked the parameters, and reported on them
    if (!method_parameters(method, setup, state->input.parameters, &ignored)) {
        free(state);
        return NULL;
    }
    return state;
}

static bool uses_channel(const struct method *method, size_t channel)
{
    return channel == CHANNEL_CUFF || (method->channels & CHANNEL_BIT(channel));
}

static void feed(void *context, const struct pulserig_sample *sample)
{
    struct state *state = context;
    struct method_input *input = &state->input;
    const double values[CHANNEL_COUNT] = {
        [CHANNEL_CUFF] = sample->cuff_mmhg,
        [CHANNEL_PIEZO_ARTERY] = sample->piezo_artery_v,
        [CHANNEL_PIEZO_BICEPS] = sample->piezo_biceps_v,
        [CHANNEL_PIEZO_TRICEPS] = sample->piezo_triceps_v,
        [CHANNEL_TONOMETER] = sample->tonometer_v,
        [CHANNEL_TONOMETER_VOLUME] = sample->tonometer_volume_v,
    };
    _Static_assert(sizeof *sample == 6 * sizeof(double), "add the new member to the list above");
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        if (!uses_channel(state->method, i))
            continue;
        input->channels[i] = memory_grow(input->channels[i], input->count, sizeof(double));
        input->channels[i][input->count] = values[i];
    }
    input->count++;
}

// A channel that the recording lacks arrives as NaN. The cuff's gaps are bridged later.
static void drop_absent_channels(struct method_input *input)
{
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        if (i == CHANNEL_CUFF || !input->channels[i])
            continue;
        if (isnan(series_mean(input->channels[i], input->count))) {
            free(input->channels[i]);
            input->channels[i] = NULL;
        }
    }
}

static void result(void *context, struct pulserig_reading *reading)
{
    struct state *state = context;
    struct method_input *input = &state->input;
    drop_absent_channels(input);
    if (state->method->from_signals) {
        input->scratch = series_new(input->count);
        state->method->from_signals(input, reading);
    } else {
        method_read_cuff(state->method, input, input->channels[CHANNEL_CUFF], NULL, reading);
    }
}

static void destroy(void *context)
{
    struct state *state = context;
    for (size_t i = 0; i < CHANNEL_COUNT; i++)
        free(state->input.channels[i]);
    free(state->input.scratch);
    free(state);
}

const struct pulserig_estimator built_in_estimator = {
    .version = PULSERIG_ESTIMATOR_VERSION,
    .create = create,
    .feed = feed,
    .result = result,
    .destroy = destroy,
};
