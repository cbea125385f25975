// fit: a method's table from every other subject of a run, scored on the rest.
#include "common/memory.h"
#include "estimator/methods/built_in.h"
#include "reports/record.h"
#include "rig/cli/commands.h"
#include "rig/run/estimates.h"

enum { LEAST_SUBJECTS = 10 };

struct split {
    const char *folder;
    json_t *fitted, *held_out; // measurements
    size_t subjects;
};

static void split_subjects(struct split *split, const json_t *record)
{
    const char *last = NULL;
    size_t index;
    json_t *measurement;
    json_array_foreach (json_at(record, "measurements"), index, measurement) {
        if (measurement_exclusion(record, measurement))
            continue;
        split->subjects += !text_equal(last, json_text_at(measurement, "subject"));
        last = json_text_at(measurement, "subject");
        json_array_append(split->subjects % 2 ? split->fitted : split->held_out, measurement);
    }
}

static bool fit_table(const struct method *method, const struct split *split, json_t *parameters,
                      struct error *error)
{
    struct example *examples = memory_new(json_array_size(split->fitted), sizeof *examples);
    size_t count = 0;
    bool going = true;
    for (size_t i = 0; going && i < json_array_size(split->fitted); i++) {
        const json_t *measurement = json_array_get(split->fitted, i),
                     *reference = json_at(measurement, "reference");
        struct recording recording;
        going = folder_read_recording(split->folder, measurement, &recording, error);
        const struct signal *cuff = recording_find(&recording, "cuff");
        struct oscillogram *gram =
            going ? oscillogram_new(cuff->values, cuff->count, cuff->rate_hz) : NULL;
        if (gram && !gram->refused && json_at(reference, "map"))
            examples[count++] = (struct example){gram, json_number_at(reference, "sbp"),
                                                 json_number_at(reference, "dbp"),
                                                 json_number_at(reference, "map")};
        else if (gram)
            oscillogram_free(gram);
        recording_free(&recording);
    }
    going =
        going &&
        (count >= LEAST_SUBJECTS / 2 ||
         FAIL(error,
              "%s: only %zu of its recordings have an envelope; use a run on a readable phantom",
              split->folder, count)) &&
        method->fit(examples, count, parameters, error);
    while (count)
        oscillogram_free((struct oscillogram *)examples[--count].oscillogram);
    free(examples);
    return going;
}

static bool report_held_out(const json_t *estimator, const struct split *split, struct error *error)
{
    size_t total = json_array_size(split->held_out), count = 0;
    struct pair *pairs = memory_new(QUANTITY_COUNT * total, sizeof *pairs);
    bool going = true;
    for (size_t i = 0; going && i < total; i++) {
        const json_t *measurement = json_array_get(split->held_out, i);
        struct recording recording;
        json_t *reading = folder_read_recording(split->folder, measurement, &recording, error)
                              ? readings_estimate(estimator, &recording, error)
                              : NULL;
        going = reading != NULL;
        for (size_t q = 0; q < QUANTITY_COUNT; q++)
            pairs[q * total + count].error =
                reading_error(NULL, measurement, reading, quantity_keys[q]);
        count += json_at(reading, "sbp") != NULL;
        json_decref(reading);
        recording_free(&recording);
    }
    struct agreement sbp = agreement_of(pairs, count), dbp = agreement_of(pairs + total, count);
    if (going)
        fprintf(stderr,
                "Fitted on %zu subjects. On the other %zu it read %zu of %zu, with errors of SBP "
                "%+.1f (SD %.1f) and DBP %+.1f (SD %.1f) mmHg.\n",
                (split->subjects + 1) / 2, split->subjects / 2, count, total, sbp.mean, sbp.sd,
                dbp.mean, dbp.sd);
    free(pairs);
    return going;
}

enum exit_code command_fit(struct arguments *arguments)
{
    const struct method *method = method_find(arguments->operands[0]);
    if (!method || !method->fit)
        return complain(
            EXIT_BAD_INPUT,
            &(struct error){
                "that method has no table to fit; use background-ratio or shape-index"});
    struct error error;
    struct split split = {arguments->operands[1], json_array(), json_array()};
    json_t *record = load_finished_run(split.folder, &error),
           *estimator = estimator_from_spec(method->name, "."),
           *parameters = json_at(estimator, "parameters");
    split_subjects(&split, record);
    bool fitted =
        record &&
        (split.subjects >= LEAST_SUBJECTS ||
         FAIL(&error,
              "%s: %zu subjects are too few to fit on half and score on the rest; use %d or more",
              split.folder, split.subjects, LEAST_SUBJECTS)) &&
        fit_table(method, &split, parameters, &error) && report_held_out(estimator, &split, &error);
    if (fitted) {
        json_t *file = json_pack(
            "{s:i, s:o, s:O}", "format", CONFIG_FORMAT, "fitted_on",
            json_printf(
                "%s, on every other subject of '%s' with seed %zu; score it on other subjects",
                method->name, json_text_at(record, "name"), json_count_at(record, "protocol.seed")),
            "parameters", parameters);
        char *text = config_format(file);
        fputs(text, stdout);
        free(text);
        json_decref(file);
    }
    json_decref(split.fitted);
    json_decref(split.held_out);
    json_decref(estimator);
    json_decref(record);
    return fitted ? EXIT_PASSED : complain(EXIT_BAD_INPUT, &error);
}
