// Drives an estimator through the public header, and checks what it claims.
#include "estimator/host/answer.h"

#include "common/series.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

// Neither is a criterion. Past them a number is taken for garbage, and not for a bad reading.
#define HIGHEST_MMHG 1000.0
#define LARGEST_SIGNAL_MMHG 1e6

#define SIGNAL_STEPS_PER_MMHG 1e4 // the decimals that a record keeps

const struct pulserig_reading claim_empty = {
    .sbp = NAN,
    .dbp = NAN,
    .map = NAN,
    .pulse_bpm = NAN,
    .quality = NAN,
    .compliance_ml_mmhg = NAN,
};

static struct reading reading_of(const struct pulserig_reading *claim)
{
    struct reading reading = {
        .mmhg = {[QUANTITY_SBP] = claim->sbp, [QUANTITY_DBP] = claim->dbp},
        .map_mmhg = claim->map,
        .pulse_bpm = claim->pulse_bpm,
        .quality = claim->quality,
        .compliance_ml_mmhg = claim->compliance_ml_mmhg,
    };
    text_store(reading.motion, sizeof reading.motion, text_or(claim->motion, ""));
    reading_round(&reading);
    return reading;
}

// A signal that was not given is sound too.
static bool is_sound_signal(const double *values, size_t count)
{
    for (size_t i = 0; values && i < count; i++)
        if (!(fabs(values[i]) <= LARGEST_SIGNAL_MMHG))
            return false;
    return true;
}

static struct reading refused_for_signal(const char *key, size_t count)
{
    return reading_refused("its %s is not one finite number for each of the %zu samples", key,
                           count);
}

static struct reading reading_checked(const struct pulserig_reading *claim, size_t sample_count)
{
    if (claim->refused)
        return reading_refused("%s", *claim->refused ? claim->refused : "no reason was given");

    struct reading reading = reading_of(claim);
    double sbp = reading.mmhg[QUANTITY_SBP];
    double dbp = reading.mmhg[QUANTITY_DBP];
    if (isnan(sbp) || isnan(dbp))
        return reading_refused("its sbp or dbp is missing or not a finite number");
    if (dbp <= 0 || sbp <= dbp || sbp > HIGHEST_MMHG)
        return reading_refused("its answer of %g/%g mmHg cannot be a blood pressure", sbp, dbp);
    if (!is_sound_signal(claim->arterial_mmhg, sample_count))
        return refused_for_signal("arterial_mmhg", sample_count);
    if (!is_sound_signal(claim->cleaned_cuff_mmhg, sample_count))
        return refused_for_signal("cleaned_cuff_mmhg", sample_count);
    return reading;
}

static double *copy_signal(const double *values, size_t count)
{
    if (!values || count == 0)
        return NULL;
    double *copy = series_new(count);
    for (size_t i = 0; i < count; i++)
        copy[i] = round(values[i] * SIGNAL_STEPS_PER_MMHG) / SIGNAL_STEPS_PER_MMHG;
    return copy;
}

struct answer answer_checked(const struct pulserig_reading *claim, size_t sample_count)
{
    struct answer answer = {.reading = reading_checked(claim, sample_count),
                            .sample_count = sample_count};
    if (reading_is_refused(&answer.reading))
        return answer;
    answer.arterial_mmhg = copy_signal(claim->arterial_mmhg, sample_count);
    answer.cleaned_cuff_mmhg = copy_signal(claim->cleaned_cuff_mmhg, sample_count);
    return answer;
}

void answer_free(struct answer *answer)
{
    free(answer->arterial_mmhg);
    free(answer->cleaned_cuff_mmhg);
    free(answer->printed);
    free(answer->ignored);
    *answer = (struct answer){.reading = reading_empty};
}

// A list's items are joined by commas.
static const char *parameter_text(const struct named_value *parameter, struct pool *pool)
{
    if (parameter->text)
        return parameter->text;
    size_t size = 1;
    for (size_t i = 0; i < parameter->list.count; i++)
        size += strlen(parameter->list.items[i]) + 1;
    char *joined = pool_alloc(pool, size, 1);
    char *end = joined;
    for (size_t i = 0; i < parameter->list.count; i++) {
        if (i > 0)
            *end++ = ',';
        end = stpcpy(end, parameter->list.items[i]);
    }
    return joined;
}

struct pulserig_setup setup_of(const struct estimator_spec *spec, double rate_hz, struct pool *pool)
{
    size_t count = spec->parameters.count;
    struct pulserig_parameter *parameters = pool_alloc(pool, count, sizeof *parameters);
    for (size_t i = 0; i < count; i++) {
        parameters[i].name = spec->parameters.items[i].name;
        parameters[i].value = parameter_text(&spec->parameters.items[i], pool);
    }
    return (struct pulserig_setup){
        .name = spec->use, .rate_hz = rate_hz, .parameter_count = count, .parameters = parameters};
}

static struct answer ask_with(const struct pulserig_estimator *estimator,
                              const struct pulserig_setup *setup, const struct device_view *view)
{
    void *state = estimator->create(setup);
    if (!state)
        return (struct answer){.reading = reading_refused("its create() returned NULL")};
    for (size_t i = 0; i < view->count; i++)
        estimator->feed(state, &view->samples[i]);
    struct pulserig_reading claim = claim_empty;
    estimator->result(state, &claim);
    struct answer answer = answer_checked(&claim, view->count); // while its pointers are good
    estimator->destroy(state);
    return answer;
}

struct answer answer_ask(const struct pulserig_estimator *estimator,
                         const struct estimator_spec *spec, const struct device_view *view)
{
    struct pool *pool = pool_new();
    struct pulserig_setup setup = setup_of(spec, view->rate_hz, pool);
    struct answer answer = ask_with(estimator, &setup, view);
    pool_free(pool);
    return answer;
}
