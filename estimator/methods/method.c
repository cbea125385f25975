// Puts the built-in methods behind the public header: collects the samples, then analyses them.
#include "estimator/methods/method.h"

#include "common/cells.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"

const struct method *method_at(size_t index)
{
    static const struct method *const methods[] = {
        &robust_method,      &fixed_ratio_method, &max_slope_method, &background_ratio_method,
        &shape_index_method, &model_fit_method,   &piezo_method,     &tonometer_method,
    };
    return index < COUNT_OF(methods) ? methods[index] : NULL;
}

const struct method *method_find(const char *name)
{
    const struct method *method;
    for (size_t i = 0; (method = method_at(i)) && !text_equal(method->name, name);)
        i++;
    return method;
}

static bool read_parameter(const struct parameter_spec *spec, const char *text,
                           struct parameter_value *value, struct error *error)
{
    value->count = 0;
    if (spec->choices) {
        value->values[value->count++] = text_find(spec->choices, text);
        return value->values[0] >= 0 || FAIL(error, "%s: '%s' is not a choice; use %s or %s",
                                             spec->name, text, spec->choices[0], spec->choices[1]);
    }
    char *copy = text_copy(text), *cursor = *text || !spec->most ? copy : NULL;
    bool read = true;
    for (const char *cell; read && (cell = cell_next(&cursor, ','));) {
        double number = 0;
        read = value->count < larger(spec->most, 1) && text_number(cell, &number) &&
               number >= spec->low && number <= spec->high;
        if (read)
            value->values[value->count++] = number;
    }
    free(copy);
    return read || FAIL(error, "%s: '%.60s' will not do; give %s from %g to %g", spec->name, text,
                        spec->most ? "a list of numbers" : "a number", spec->low, spec->high);
}

static bool unknown_parameter(const struct method *method, const char *name, struct error *error)
{
    struct buffer known = {0};
    for (size_t i = 0; i < METHOD_MOST_PARAMETERS && method->parameters[i].name; i++)
        buffer_printf(&known, "%s%s", i ? ", " : ", or use one of: ", method->parameters[i].name);
    error_set(error, "%s has no parameter '%s'; remove it%s", method->name, name,
              known.text ? known.text : "");
    free(known.text);
    return false;
}

bool method_parameters(const struct method *method, const struct pulserig_setup *setup,
                       struct parameter_value values[METHOD_MOST_PARAMETERS], struct error *error)
{
    const char *names[METHOD_MOST_PARAMETERS + 1] = {0};
    for (size_t i = 0; i < METHOD_MOST_PARAMETERS && (names[i] = method->parameters[i].name); i++)
        if (!read_parameter(
                &method->parameters[i],
                pulserig_parameter_text(setup, names[i], method->parameters[i].fallback),
                &values[i], error))
            return false;
    for (size_t i = 0; i < setup->parameter_count; i++)
        if (text_find(names, setup->parameters[i].name) < 0)
            return unknown_parameter(method, setup->parameters[i].name, error);
    return !method->check || method->check(values, error);
}

void reading_set(struct pulserig_reading *reading, double sbp, double dbp)
{
    reading->sbp = sbp;
    reading->dbp = dbp;
    if (isnan(sbp))
        reading->refused = "the sweep does not reach far enough above systolic pressure";
    else if (isnan(dbp))
        reading->refused = "the sweep does not reach far enough below diastolic pressure";
}

void method_read_cuff(const struct method *method, const struct method_input *input,
                      const double *cuff_mmhg, const double *removed,
                      struct pulserig_reading *reading)
{
    struct oscillogram *gram = oscillogram_new(cuff_mmhg, input->count, input->rate_hz);
    if (removed)
        oscillogram_restore_pressure(gram, removed);
    reading->refused = gram->refused;
    if (!gram->refused) {
        reading->map = gram->envelope.peak_mmhg;
        reading->pulse_bpm = gram->pulses.pulse_bpm;
        method->from_envelope(gram, input, reading);
    }
    oscillogram_free(gram);
}

struct state {
    const struct method *method;
    struct method_input input;
};

static void *create(const struct pulserig_setup *setup)
{
    struct error ignored; // the host has checked the parameters, and reported on them
    struct state *state = memory_new(1, sizeof *state);
    state->method = method_find(setup->name);
    state->input.rate_hz = setup->rate_hz;
    if (state->method && method_parameters(state->method, setup, state->input.parameters, &ignored))
        return state;
    free(state);
    return NULL;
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
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        if (i != CHANNEL_CUFF && !(state->method->channels & CHANNEL_BIT(i)))
            continue;
        input->channels[i] = memory_grow(input->channels[i], input->count, sizeof(double));
        input->channels[i][input->count] = values[i];
    }
    input->count++;
}

static void result(void *context, struct pulserig_reading *reading)
{
    struct state *state = context;
    struct method_input *input = &state->input;
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        if (i != CHANNEL_CUFF && input->channels[i] &&
            isnan(series_mean(input->channels[i], input->count))) {
            free(input->channels[i]);
            input->channels[i] = NULL;
        }
    }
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

const struct pulserig_estimator built_in_estimator = {PULSERIG_ESTIMATOR_VERSION, create, feed,
                                                      result, destroy};
