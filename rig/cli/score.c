// Makes a record of the table, and finishes it as a run's is.
#include "rig/cli/score.h"

#include "common/memory.h"
#include "common/text.h"
#include "reports/record/file.h"
#include "reports/record/table_of_pairs.h"
#include "reports/score/standards.h"
#include "rig/run/baseline_run.h"
#include "rig/run/protocol.h"
#include "rig/store/finish.h"

#include <stdio.h>

static bool load_plan(struct plan *plan, const struct run_options *options, struct error *error)
{
    struct plan_overrides overrides = {.operator_name = options->overrides.operator_name,
                                       .baseline = options->overrides.baseline,
                                       .criteria_only = true};
    if (!options->protocol)
        return protocol_read(plan, config_parse("the default criteria", "format: 1", error),
                             &overrides, error);
    if (!protocol_load(plan, options->protocol, &overrides, error))
        return false;
    protocol_print_notes(plan);
    return true;
}

// The rest of a protocol is about playing subjects, and none were played.
static bool take_criteria(struct record *record, const struct plan *plan, struct error *error)
{
    static const char *const relevant[] = {"format", "device", "operator", "report", "criteria"};
    if (plan->pneumatic_count > 0)
        return FAIL(error,
                    "%s:%zu: pneumatic tests cannot be judged from a table; score with a protocol "
                    "that has none, or use 'pulserig run'",
                    plan->path, plan->pneumatics[0].line);
    struct settings *protocol = settings_new();
    for (size_t i = 0; i < COUNT_OF(relevant); i++)
        settings_put_same(protocol, plan->used, relevant[i]);
    if (plan->baseline)
        settings_put_same(protocol, plan->used, "baseline");
    bool taken = record_set_protocol(record, protocol, error);
    settings_free(protocol);
    return taken;
}

static bool take_table(struct record *record, const struct arguments *arguments,
                       struct error *error)
{
    const char *path = arguments->operands[0];
    char *text = file_read_words(path, TABLE_MOST_BYTES, arguments->code_page, "--encoding", error);
    if (!text)
        return false;
    struct table table;
    struct hash hash;
    bool taken = table_parse(&table, path, text, arguments->read.decimal, error) &&
                 hash_file(path, &hash, error) &&
                 record_add_table(record, &table, arguments->estimator_text, error);
    table_free(&table);
    if (taken)
        record_note_hash(record, "the table", hash.hex);
    return taken;
}

static void warn_of_unjudged(struct record *record, const struct plan *plan)
{
    const char *judged = record->estimators[0].name;
    for (size_t i = 0; i < plan->estimators.count; i++) {
        const struct estimator_spec *spec = &plan->estimators.items[i];
        if (estimator_is_outside(spec) && !text_equal(spec->name, judged))
            texts_add(record->pool, &record->warnings,
                      "the protocol's estimator %s is NOT run; what is judged is the table's %s",
                      spec->name, judged);
    }
    if (standard_is_asked(&record->protocol.criteria, "iso_81060_3_change"))
        texts_add(record->pool, &record->warnings,
                  "a table has no beats, so iso_81060_3_change judges only the changes between "
                  "its rows, and NOT those within a measurement");
}

static bool fill_record(struct record *record, const struct arguments *arguments,
                        struct error *error)
{
    struct plan plan;
    bool filled = load_plan(&plan, &arguments->run, error) && take_criteria(record, &plan, error) &&
                  take_table(record, arguments, error);
    if (filled)
        warn_of_unjudged(record, &plan);
    if (filled && plan.baseline)
        filled = baseline_run_attach(record, plan.baseline, error);
    plan_free(&plan);
    return filled;
}

static bool open_folder(struct folder *folder, const char *path, struct record *record,
                        struct error *error)
{
    return folder_claim(folder, path, false, error) &&
           folder_write_settings(folder, PROTOCOL_FILE, record->protocol.settings, record, error);
}

static enum exit_code score(struct record *record, struct folder *folder,
                            const struct arguments *arguments)
{
    struct error error;
    if (!fill_record(record, arguments, &error))
        return complain(EXIT_BAD_INPUT, &error);
    if (arguments->run.out && !open_folder(folder, arguments->run.out, record, &error))
        return complain(EXIT_BAD_INPUT, &error);
    if (!arguments->json)
        return record_finish(record, folder);

    enum exit_code code = record_finish_quietly(record, folder);
    char *text = score_format(&record->judgement.scores[0]); // a table has one device
    fputs(text, stdout);
    free(text);
    return code;
}

enum exit_code command_score(struct arguments *arguments)
{
    struct record *record = record_new(RECORD_PAIRS, path_name(arguments->operands[0]));
    record->reference = "as the table gives it";
    struct folder folder = {0};
    enum exit_code code = score(record, &folder, arguments);
    folder_release(&folder);
    record_free(record);
    return code;
}
