// Reads a recording, and prints a reading from it or its samples.
#include "rig/cli/recordings.h"

#include "common/channel.h"
#include "common/text.h"
#include "estimator/host/host.h"
#include "estimator/host/wire.h"
#include "rig/run/estimates.h"

#include <stdio.h>
#include <stdlib.h>

#define LONGEST_ESTIMATE_S 3600.0 // far longer than any cuff cycle

static bool read_recording(struct recording *recording, const struct arguments *arguments,
                           struct error *error)
{
    if (!recording_read(recording, arguments->operands[0], &arguments->read, error))
        return false;
    if (recording->note[0])
        message_note(recording->note);
    return true;
}

// ---- estimate ----

// Labels the chosen signal as the cuff, and no other.
static bool label_cuff(struct recording *recording, const struct read_options *options,
                       struct error *error)
{
    const char *label = channel_labels[CHANNEL_CUFF];
    struct signal *cuff = recording_pressure(recording, PRESSURE_CUFF, options, error);
    if (!cuff)
        return false;
    if (!((double)cuff->count <= LONGEST_ESTIMATE_S * cuff->rate_hz))
        return FAIL(error, "longer than the limit of an hour; cut out one cuff cycle");
    for (size_t i = 0; i < recording->count; i++)
        if (text_equal(recording->signals[i].label, label))
            recording->signals[i].label[0] = '\0';
    text_store(cuff->label, sizeof cuff->label, label);
    return true;
}

static bool estimate(const struct estimator_spec *spec, const struct arguments *arguments,
                     struct recording *recording, struct answer *answer, struct error *error)
{
    if (!read_recording(recording, arguments, error))
        return false;
    if (!label_cuff(recording, &arguments->read, error))
        return FAIL_IN(error, "%s", arguments->operands[0]);
    struct estimator_spec tuned = *spec;
    if (recording->idealised && estimator_leaves_tuning_open(spec)) { // as it was in its run
        tuned = estimator_for_ideal_subjects(spec, arguments->pool);
        message_note("this is a run's recording of an idealised subject, so tuning is 'ideal'");
    }
    return estimates_run_one(&tuned, recording, answer, error);
}

static void print_reading(const struct reading *reading)
{
    if (reading_is_refused(reading)) {
        printf("No reading: %s\n", reading->refused);
        return;
    }
    printf("%.0f/%.0f mmHg", reading->mmhg[QUANTITY_SBP], reading->mmhg[QUANTITY_DBP]);
    if (!isnan(reading->map_mmhg))
        printf(", MAP %.0f", reading->map_mmhg);
    if (!isnan(reading->pulse_bpm))
        printf(", %.0f bpm", reading->pulse_bpm);
    if (!isnan(reading->quality))
        printf(", quality %.2f", reading->quality);
    putchar('\n');
}

static void print_answer(struct answer answer, bool as_json)
{
    if (!as_json) {
        fputs(text_or(answer.printed, ""), stderr);
        print_reading(&answer.reading);
        return;
    }
    answer.cleaned_cuff_mmhg = NULL; // it serves only a run's report
    char *text = answer_format(&answer);
    fputs(text, stdout);
    free(text);
}

enum exit_code command_estimate(struct arguments *arguments)
{
    const struct estimator_specs *named = &arguments->run.overrides.estimators;
    if (named->count > 1)
        return refuse("estimate takes one --estimator; run it once for each");
    struct error error;
    if (!arguments_check_estimators(arguments, &error))
        return complain(EXIT_BAD_INPUT, &error);
    struct estimator_spec spec = estimator_from_text(USUAL_ESTIMATOR, ".", arguments->pool);
    if (named->count == 1)
        spec = named->items[0];

    struct recording recording = {0};
    struct answer answer;
    bool answered = estimate(&spec, arguments, &recording, &answer, &error);
    recording_free(&recording);
    if (!answered)
        return complain(EXIT_BAD_INPUT, &error);
    print_answer(answer, arguments->json);
    bool refused = reading_is_refused(&answer.reading);
    answer_free(&answer);
    return refused ? EXIT_FAILED : EXIT_PASSED;
}

// ---- export ----

static void flush_csv(struct buffer *csv)
{
    fwrite(csv->text, 1, csv->length, stdout);
    csv->length = 0;
}

// The signals that the flags ask for, which stay the recording's. NULL in place of one not found.
static struct recording choose_shown(struct recording *recording,
                                     const struct read_options *options, struct error *error)
{
    bool converting = options->scale != 0 || options->offset != 0 || options->unit;
    if (converting)
        return (struct recording){
            .signals = recording_pressure(recording, PRESSURE_CUFF, options, error), .count = 1};
    if (options->channel)
        return (struct recording){.signals = recording_choose(recording, options, error),
                                  .count = 1};
    return *recording;
}

enum exit_code command_export(struct arguments *arguments)
{
    struct recording recording;
    struct error error;
    if (!read_recording(&recording, arguments, &error))
        return complain(EXIT_BAD_INPUT, &error);
    struct recording shown = choose_shown(&recording, &arguments->read, &error);
    if (!shown.signals) {
        recording_free(&recording);
        return refuse("%s: %s", arguments->operands[0], error.text);
    }
    struct buffer csv = {0};
    csv_format(&shown, &csv, flush_csv);
    flush_csv(&csv);
    free(csv.text);
    recording_free(&recording);
    return EXIT_PASSED;
}
