// Reads a method's parameters, and runs the cuff's front end for it.
#include "estimator/methods/method.h"

#include "common/cells.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/units.h"
#include "estimator/methods/quality.h"

static bool read_choice(const struct parameter_spec *spec, const char *text,
                        struct parameter_value *value, struct error *error)
{
    int index = text_find(spec->choices, text);
    if (index < 0)
        return FAIL(error, "%s: '%s' is not a choice; use %s or %s", spec->name, text,
                    spec->choices[0], spec->choices[1]);
    value->values[0] = index;
    value->count = 1;
    return true;
}

// False if the cell is no number, is out of range, or is one too many.
static bool add_number(const struct parameter_spec *spec, const char *cell,
                       struct parameter_value *value)
{
    if (value->count >= larger(spec->most, 1))
        return false;
    double number = 0;
    if (!text_number(cell, &number))
        return false;
    if (!(number >= spec->low && number <= spec->high))
        return false;
    value->values[value->count++] = number;
    return true;
}

static bool read_numbers(const struct parameter_spec *spec, const char *text,
                         struct parameter_value *value, struct error *error)
{
    bool is_list = spec->most > 0;
    value->count = 0;
    if (is_list && text[0] == '\0')
        return true;

    char *copy = text_copy(text);
    char *cursor = copy; // NULL after the last cell
    bool sound = true;
    while (sound && cursor)
        sound = add_number(spec, cell_next(&cursor, ','), value);
    free(copy);
    if (sound)
        return true;
    const char *wanted = is_list ? "a list of numbers" : "a number";
    return FAIL(error, "%s: '%.60s' will not do; give %s from %g to %g", spec->name, text, wanted,
                spec->low, spec->high);
}

static bool read_parameter(const struct parameter_spec *spec, const char *text,
                           struct parameter_value *value, struct error *error)
{
    if (spec->choices)
        return read_choice(spec, text, value, error);
    return read_numbers(spec, text, value, error);
}

static size_t parameter_count(const struct method *method)
{
    size_t count = 0;
    while (count < METHOD_MOST_PARAMETERS && method->parameters[count].name)
        count++;
    return count;
}

bool method_has_parameter(const struct method *method, const char *name)
{
    for (size_t i = 0; i < parameter_count(method); i++)
        if (text_equal(method->parameters[i].name, name))
            return true;
    return false;
}

static bool refuse_unknown(const struct method *method, const char *name, struct error *error)
{
    size_t count = parameter_count(method);
    if (count == 0)
        return FAIL(error, "%s has no parameter '%s'; remove it", method->name, name);
    struct buffer known = {0};
    buffer_put(&known, method->parameters[0].name);
    for (size_t i = 1; i < count; i++)
        buffer_printf(&known, ", %s", method->parameters[i].name);
    error_set(error, "%s has no parameter '%s'; remove it, or use one of: %s", method->name, name,
              known.text);
    free(known.text);
    return false;
}

bool method_parameters(const struct method *method, const struct pulserig_setup *setup,
                       struct parameter_value values[METHOD_MOST_PARAMETERS], struct error *error)
{
    for (size_t i = 0; i < parameter_count(method); i++) {
        const struct parameter_spec *spec = &method->parameters[i];
        const char *text = pulserig_parameter_text(setup, spec->name, spec->fallback);
        if (!read_parameter(spec, text, &values[i], error))
            return false;
    }
    for (size_t i = 0; i < setup->parameter_count; i++)
        if (!method_has_parameter(method, setup->parameters[i].name))
            return refuse_unknown(method, setup->parameters[i].name, error);
    if (method->check)
        return method->check(values, error);
    return true;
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
        reading->map = gram->envelope.peak_mmhg; // unless the method knows better
        reading->pulse_bpm = gram->pulses.pulse_bpm;
        method->from_envelope(gram, input, reading);
    }
    if (!reading->refused) {
        reading->quality = quality_of(gram, reading->sbp, reading->dbp, method->frailty);
        if (!(reading->quality >= LEAST_QUALITY))
            reading->refused =
                "the pulses are too few or too disturbed for a reading that can be trusted";
    }
    oscillogram_free(gram);
}
