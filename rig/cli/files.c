// estimate, export and score: the commands that work on a user's own files.
#include "estimator/host/host.h"
#include "reports/pairs.h"
#include "reports/record.h"
#include "rig/cli/commands.h"
#include "rig/run/estimates.h"

#include <stdlib.h>

#define LONGEST_ESTIMATE_S 3600.0

static bool read_recording(struct recording *recording, const struct arguments *arguments,
                           struct error *error)
{
    bool read = recording_read(recording, arguments->operands[0], &arguments->read, error);
    if (read && recording->note[0])
        fprintf(stderr, "pulserig: note: %s\n", recording->note);
    return read;
}

static void print_reading(const json_t *reading)
{
    if (json_at(reading, "refused")) {
        printf("No reading: %s\n", json_text_at(reading, "refused"));
        return;
    }
    printf("%.0f/%.0f mmHg", json_number_at(reading, "sbp"), json_number_at(reading, "dbp"));
    if (json_at(reading, "map"))
        printf(", MAP %.0f", json_number_at(reading, "map"));
    if (json_at(reading, "pulse_bpm"))
        printf(", %.0f bpm", json_number_at(reading, "pulse_bpm"));
    if (json_at(reading, "quality"))
        printf(", quality %.2f", json_number_at(reading, "quality"));
    putchar('\n');
}

// Labels the chosen signal as the cuff, and no other.
static bool find_cuff(struct recording *recording, const struct arguments *arguments,
                      struct error *error)
{
    struct signal *cuff = recording_pressure(recording, PRESSURE_CUFF, &arguments->read, error);
    if (!cuff || !((double)cuff->count <= LONGEST_ESTIMATE_S * cuff->rate_hz ||
                   FAIL(error, "longer than the limit of an hour; cut out one cuff cycle")))
        return FAIL_IN(error, "%s", arguments->operands[0]);
    for (struct signal *other; (other = recording_find(recording, channel_labels[CHANNEL_CUFF]));)
        other->label[0] = '\0';
    text_store(cuff->label, sizeof cuff->label, channel_labels[CHANNEL_CUFF]);
    return true;
}

enum exit_code command_estimate(struct arguments *arguments)
{
    json_t **estimators = &arguments->run.overrides.estimators, *reading = NULL;
    struct recording recording = {0};
    struct error error;
    if (!*estimators)
        *estimators = json_pack("[o]", estimator_from_spec("robust", "."));
    if ((json_array_size(*estimators) == 1 ||
         FAIL(&error, "estimate takes one --estimator; run it once for each")) &&
        arguments_check_estimators(arguments, &error) &&
        read_recording(&recording, arguments, &error) && find_cuff(&recording, arguments, &error))
        reading = readings_estimate(json_array_get(*estimators, 0), &recording, &error);
    recording_free(&recording);
    if (!reading)
        return complain(EXIT_BAD_INPUT, &error);
    json_object_del(reading, "cleaned_cuff_mmhg");
    char *text = json_format(reading, false);
    if (arguments->json) {
        fputs(text, stdout);
    } else {
        fputs(json_text_at(reading, "stderr"), stderr);
        print_reading(reading);
    }
    enum exit_code code = json_at(reading, "refused") ? EXIT_FAILED : EXIT_PASSED;
    free(text);
    json_decref(reading);
    return code;
}

static void flush_csv(struct buffer *csv)
{
    fwrite(csv->text, 1, csv->length, stdout);
    csv->length = 0;
}

enum exit_code command_export(struct arguments *arguments)
{
    const struct read_options *options = &arguments->read;
    struct recording recording;
    struct error error;
    if (!read_recording(&recording, arguments, &error))
        return complain(EXIT_BAD_INPUT, &error);
    bool converting = options->scale != 0 || options->offset != 0 || options->unit;
    struct recording shown = recording;
    if (converting || options->channel)
        shown = (struct recording){
            converting ? recording_pressure(&recording, PRESSURE_CUFF, options, &error)
                       : recording_choose(&recording, options, &error),
            1};
    struct buffer csv = {0};
    if (shown.signals) {
        csv_format(&shown, &csv, flush_csv);
        flush_csv(&csv);
    } else {
        error_prefix(&error, "%s", arguments->operands[0]);
    }
    free(csv.text);
    recording_free(&recording);
    return shown.signals ? EXIT_PASSED : complain(EXIT_BAD_INPUT, &error);
}

static bool load_criteria(struct plan *plan, const struct run_options *options, struct error *error)
{
    struct plan_overrides overrides = {.operator_name = options->overrides.operator_name,
                                       .criteria_only = true};
    if (options->protocol)
        return plan_load(plan, options->protocol, &overrides, NULL, error);
    return plan_read(plan, config_parse("the default criteria", "format: 1", error), &overrides,
                     NULL, error);
}

static json_t *load_pairs(const struct arguments *arguments, struct error *error)
{
    static const char *const relevant[] = {"format", "device", "operator", "criteria"};
    const char *path = arguments->operands[0];
    struct plan plan;
    struct table table = {0};
    struct hash hash;
    json_t *record = record_new("pairs", path_name(path));
    char *text =
        load_criteria(&plan, &arguments->run, error)
            ? file_read_words(path, TABLE_MOST_BYTES, arguments->code_page, "--encoding", error)
            : NULL;
    bool loaded = text && table_parse(&table, path, text, arguments->read.decimal, error) &&
                  hash_file(path, &hash, error) &&
                  pairs_add_to_record(record, &table, arguments->estimator_name, error);
    for (size_t i = 0; loaded && i < sizeof relevant / sizeof *relevant; i++)
        json_object_set(json_put_object(record, "protocol"), relevant[i],
                        json_at(plan.used, relevant[i]));
    table_free(&table);
    plan_free(&plan);
    if (!loaded) {
        json_decref(record);
        return NULL;
    }
    json_put_text(record, "reference", "as the table gives it");
    record_note_hash(record, "the table", hash.hex);
    return record;
}

enum exit_code command_score(struct arguments *arguments)
{
    struct error error;
    struct folder folder = {0};
    const char *out = arguments->run.out;
    json_t *record = load_pairs(arguments, &error);
    bool ready =
        record &&
        (!out || (folder_claim(&folder, out, false, &error) &&
                  record_write_settings(record, &folder, "protocol", "protocol.yaml", &error)));
    enum exit_code code =
        ready ? conclude(record, &folder, arguments->json) : complain(EXIT_BAD_INPUT, &error);
    if (ready && arguments->json) {
        char *text =
            json_format(json_object_iter_value(json_object_iter(json_at(record, "scores"))), true);
        fputs(text, stdout);
        free(text);
    }
    folder_release(&folder);
    json_decref(record);
    return code;
}
