// Fits on every other subject, and scores on the rest.
#include "rig/cli/fit.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "estimator/methods/built_in.h"
#include "reports/score/pairs.h"
#include "rig/run/estimates.h"
#include "rig/store/finished_run.h"
#include "rig/store/recordings.h"

#include <stdio.h>

enum { LEAST_SUBJECTS = 10 };

struct measurements {
    const struct measurement **items;
    size_t count;
};

struct split {
    const char *folder;
    struct measurements fitted, held_out;
    size_t subjects;
};

// A subject's repeats come together, and stay together.
static struct split split_subjects(const struct record *record, const char *folder)
{
    struct split split = {.folder = folder};
    const char *last = NULL;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        if (measurement_exclusion(&record->protocol.criteria, measurement))
            continue;
        if (!text_equal(last, measurement->subject))
            split.subjects++;
        last = measurement->subject;
        struct measurements *half = split.subjects % 2 ? &split.fitted : &split.held_out;
        *POOL_APPEND(record->pool, half->items, half->count) = measurement;
    }
    return split;
}

struct examples {
    struct example *items;
    size_t count;
};

// A recording with no envelope, or a reference with no MAP, is passed over.
static bool add_example(struct examples *examples, const char *folder,
                        const struct measurement *measurement, struct error *error)
{
    struct recording recording;
    if (!recordings_read(folder, measurement, &recording, error)) {
        recording_free(&recording);
        return false;
    }
    const struct signal *cuff = recording_find(&recording, "cuff");
    struct oscillogram *gram = oscillogram_new(cuff->values, cuff->count, cuff->rate_hz);
    recording_free(&recording);

    const struct reference *reference = &measurement->reference;
    if (gram->refused || isnan(reference->map_mmhg))
        oscillogram_free(gram);
    else
        examples->items[examples->count++] = (struct example){.oscillogram = gram,
                                                              .sbp = reference->mmhg[QUANTITY_SBP],
                                                              .dbp = reference->mmhg[QUANTITY_DBP],
                                                              .map = reference->map_mmhg};
    return true;
}

static bool gather_examples(struct examples *examples, const struct split *split,
                            struct error *error)
{
    for (size_t i = 0; i < split->fitted.count; i++)
        if (!add_example(examples, split->folder, split->fitted.items[i], error))
            return false;
    if (examples->count < LEAST_SUBJECTS / 2)
        return FAIL(
            error,
            "%s: only %zu of its recordings have an envelope; use a run on a readable phantom",
            split->folder, examples->count);
    return true;
}

// The text of a parameter file, for the caller to free; or NULL.
static char *fit_table(const struct method *method, const struct record *record,
                       const struct split *split, struct error *error)
{
    struct settings *file = settings_new();
    settings_put_count(file, "format", CONFIG_FORMAT);
    settings_put_text(
        file, "fitted_on",
        pool_printf(record->pool,
                    "%s, on every other subject of '%s' with seed %.0f; score it on other subjects",
                    method->name, record->name, record->protocol.seed));

    struct examples examples = {.items = memory_new(split->fitted.count, sizeof *examples.items)};
    char *text = NULL;
    if (gather_examples(&examples, split, error) &&
        method->fit(examples.items, examples.count, settings_section(file, "parameters"), error))
        text = settings_format(file);
    for (size_t i = 0; i < examples.count; i++)
        oscillogram_free((struct oscillogram *)examples.items[i].oscillogram);
    free(examples.items);
    settings_free(file);
    return text;
}

static bool read_again(const struct estimator_spec *spec, const char *folder,
                       const struct measurement *measurement, struct reading *reading,
                       struct error *error)
{
    struct recording recording;
    struct answer answer;
    bool read = recordings_read(folder, measurement, &recording, error) &&
                estimates_run_one(spec, &recording, &answer, error);
    recording_free(&recording);
    if (!read)
        return false;
    *reading = answer.reading;
    answer_free(&answer);
    return true;
}

// With the table as the file gives it, so that the figures are those that its user will get.
static bool report_held_out(const struct method *method, const char *file,
                            const struct split *split, struct pool *pool, struct error *error)
{
    struct estimator_spec spec = estimator_from_text(method->name, ".", pool);
    if (!estimator_add_parameter_file(&spec, config_parse("the fitted table", file, error), pool,
                                      error))
        return false;

    struct numbers errors_mmhg[QUANTITY_COUNT] = {0};
    for (size_t i = 0; i < split->held_out.count; i++) {
        const struct measurement *measurement = split->held_out.items[i];
        struct reading reading;
        if (!read_again(&spec, split->folder, measurement, &reading, error))
            return false;
        if (reading_is_refused(&reading))
            continue;
        for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
            numbers_add(pool, &errors_mmhg[quantity],
                        reading.mmhg[quantity] - measurement->reference.mmhg[quantity]);
    }
    struct numbers sbp = errors_mmhg[QUANTITY_SBP];
    struct numbers dbp = errors_mmhg[QUANTITY_DBP];
    fprintf(stderr,
            "Fitted on %zu subjects. On the other %zu it read %zu of %zu, with errors of SBP "
            "%+.1f (SD %.1f) and DBP %+.1f (SD %.1f) mmHg.\n",
            (split->subjects + 1) / 2, split->subjects / 2, sbp.count, split->held_out.count,
            series_mean(sbp.items, sbp.count), series_sd(sbp.items, sbp.count),
            series_mean(dbp.items, dbp.count), series_sd(dbp.items, dbp.count));
    return true;
}

static bool fit(const struct method *method, const struct record *record, const char *folder,
                struct error *error)
{
    struct split split = split_subjects(record, folder);
    if (split.subjects < LEAST_SUBJECTS)
        return FAIL(
            error,
            "%s: %zu subjects are too few to fit on half and score on the rest; use %d or more",
            folder, split.subjects, LEAST_SUBJECTS);
    char *file = fit_table(method, record, &split, error);
    bool fitted = file && report_held_out(method, file, &split, record->pool, error);
    if (fitted)
        fputs(file, stdout);
    free(file);
    return fitted;
}

enum exit_code command_fit(struct arguments *arguments)
{
    const struct method *method = method_find(arguments->operands[0]);
    if (!method || !method->fit)
        return refuse("that method has no table to fit; use background-ratio or shape-index");
    const char *folder = arguments->operands[1];
    struct error error;
    struct record *record = finished_run_load(folder, &error);
    bool fitted = record && fit(method, record, folder, &error);
    record_free(record);
    return fitted ? EXIT_PASSED : complain(EXIT_BAD_INPUT, &error);
}
