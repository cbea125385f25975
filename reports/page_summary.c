// Page one: the device, the verdict, and each value beside its limit.
#include "common/memory.h"
#include "common/text.h"
#include "reports/pages.h"
#include "reports/record.h"
#include "reports/standards.h"
#include "reports/verdict.h"

#include <math.h>

static bool is_kind(const json_t *record, const char *kind)
{
    return json_text_is(record, "kind", kind);
}

static void explain_trip(struct buffer *text, const json_t *trip)
{
    buffer_printf(text, "The rig stopped at %.3f s: %s", json_number_at(trip, "at_s"),
                  json_text_at(trip, "cause"));
    if (*json_text_at(trip, "channel"))
        buffer_printf(text, " on %s", json_text_at(trip, "channel"));
    if (json_is_number(json_at(trip, "value")) && json_is_number(json_at(trip, "limit")))
        buffer_printf(text, ", %g against a limit of %g", json_number_at(trip, "value"),
                      json_number_at(trip, "limit"));
    buffer_printf(text, "; %s.", json_text_at(trip, "remedy"));
    if (json_at(trip, "outputs_unsafe"))
        buffer_printf(text, " %s", json_text_at(trip, "outputs_unsafe"));
}

static void list_failures(struct buffer *text, const json_t *record)
{
    const char *name, *separator = "Not every criterion was met by: ";
    size_t index;
    json_t *entry;
    json_object_foreach (json_at(record, "scores"), name, entry) {
        if (!json_text_is(entry, "verdict", "pass")) {
            buffer_printf(text, "%s%s", separator, name);
            separator = ", ";
        }
    }
    json_array_foreach (json_at(record, "steps"), index, entry) {
        if (!checks_passed(json_at(entry, "checks"))) {
            buffer_printf(text, "%s%s", separator, json_text_at(entry, "name"));
            separator = ", ";
        }
    }
    buffer_put(text, ".");
}

static const char *first_rig_failure(const json_t *record)
{
    size_t index;
    json_t *measurement;
    json_array_foreach (json_at(record, "measurements"), index, measurement)
        if (json_text_is(measurement, "status", "rig-failure"))
            return json_text_at(measurement, "reason");
    return "no reason was recorded";
}

static void add_banner(json_t *document, const json_t *record)
{
    struct buffer text = {0};
    bool judged =
        json_object_size(json_at(record, "scores")) || json_array_size(json_at(record, "steps"));
    if (json_at(record, "trip"))
        explain_trip(&text, json_at(record, "trip"));
    else if (json_at(record, "failure"))
        buffer_printf(&text, "The run could not go on: %s.", json_text_at(record, "failure"));
    else if (json_text_is(record, "verdict", "aborted"))
        buffer_put(&text, "The run is not complete.");
    else if (json_text_is(record, "verdict", "error"))
        buffer_printf(&text,
                      "The rig failed in %zu measurements, so nothing under test is judged. In the "
                      "first, %s.",
                      record_rig_failures(record), first_rig_failure(record));
    else if (json_at(record, "fitness"))
        buffer_put(&text, json_text_at(record, "fitness"));
    else if (json_text_is(record, "verdict", "fail"))
        list_failures(&text, record);
    else
        buffer_put(&text, judged ? "Every criterion of this protocol was met."
                                 : "Everything was recorded. Nothing was under test.");
    document_banner(document, json_text_at(record, "verdict"), text.text);
    free(text.text);
}

static void add_device(json_t *facts, const json_t *record)
{
    struct buffer text = {0};
    const char *key;
    json_t *value;
    buffer_put(&text, json_text_at(record, "protocol.device.name"));
    json_object_foreach (json_at(record, "protocol.device"), key, value)
        if (!text_equal(key, "name"))
            buffer_printf(&text, "%s%s %s", text.length ? ", " : "", key, json_text(value));
    table_fact(facts, "Device", "%s",
               text.length || !record_has_readings(record) ? text.text
                                                           : "not named in the protocol");
    free(text.text);
}

static void add_facts(json_t *document, const json_t *record)
{
    json_t *facts = document_table(document, "kl", NULL);
    size_t done = json_array_size(json_at(record, "measurements"));
    add_device(facts, record);
    table_fact(facts, "Bench", "%s", json_text_at(record, "bench.description"));
    table_fact(facts, "Reference", "%s", json_text_at(record, "reference"));
    if (json_count_at(record, "planned"))
        table_fact(facts, "Measurements", "%zu of %zu planned; %zu lost to the rig", done,
                   json_count_at(record, "planned"), record_rig_failures(record));
    if (json_at(record, "shard"))
        table_fact(facts, "Shard", "%zu of %zu; merge them all for the protocol's verdict",
                   json_count_at(record, "shard.index"), json_count_at(record, "shard.count"));
    table_fact(facts, "Started", "%s", json_text_at(record, "provenance.started"));
}

static void add_overview(json_t *document, const json_t *scores)
{
    document_heading(document, "Side by side: error in mmHg");
    json_t *table = document_table(document, "lrrrrrrv",
                                   "Estimator|Read|Refused|SBP mean|SD|DBP mean|SD|Verdict"),
           *score;
    const char *name;
    json_object_foreach ((json_t *)scores, name, score) {
        table_cell(table, "%s", name);
        table_figure(table, json_number_at(score, "sbp.n"), 0);
        table_figure(table, json_number_at(score, "refused"), 0);
        for (size_t q = 0; q < QUANTITY_COUNT; q++) {
            table_figure(table, json_number_at(json_at(score, quantity_keys[q]), "mean"), 1);
            table_figure(table, json_number_at(json_at(score, quantity_keys[q]), "sd"), 1);
        }
        table_cell(table, "%s",
                   json_text_is(score, "verdict", "fail") ? "FAIL"
                                                          : json_text_at(score, "verdict"));
    }
}

static void add_score(json_t *document, const char *name, const json_t *score)
{
    bool judged = json_text_is(score, "verdict", "pass") || json_text_is(score, "verdict", "fail");
    if (!judged && !json_count_at(score, "attempted"))
        return;
    document_heading(document, "%s: %s (readings: %zu, subjects: %zu; errors in mmHg)", name,
                     judged ? json_text_at(score, "verdict") : "not judged; figures so far",
                     json_count_at(score, "sbp.n"), json_count_at(score, "sbp.subjects"));
    document_checks(document, json_at(score, "checks"));
    if (json_count_at(score, "sbp.subjects") == 1 && json_text_is(score, "verdict", "fail"))
        document_paragraph(document, "An SD needs two readings, and criterion 2 needs two "
                                     "subjects. A criterion with no value is not met.");
    if (json_count_at(score, "refused"))
        for (size_t i = 0; i < json_array_size(json_at(score, "exclusions")); i++) {
            const json_t *entry = json_array_get(json_at(score, "exclusions"), i);
            if (!json_text_is(entry, "kind", "refused"))
                continue;
            document_paragraph(document, "The first refusal, of %s: %s.",
                               json_text_at(entry, "subject"), json_text_at(entry, "reason"));
            break;
        }
}

static void add_design_note(json_t *document, const json_t *scores)
{
    const char *name, *standard = NULL;
    json_t *score;
    size_t met = 0;
    json_object_foreach ((json_t *)scores, name, score) {
        standard = json_text_at(score, "design.standard");
        met += json_is_true(json_at(score, "design.met"));
    }
    if (met && met == json_object_size(scores))
        document_paragraph(document,
                           "The sample has the size and the spread of pressures that %s asks for.",
                           standard);
    else if (standard)
        document_notice(document,
                        "The sample%s is too small or too narrow for the design of %s. Meeting the "
                        "criteria here is not meeting that standard.",
                        met ? " read by some of the estimators" : "", standard);
}

void add_summary(json_t *document, const json_t *record)
{
    const json_t *scores = json_at(record, "scores");
    const char *name;
    size_t index;
    json_t *entry;
    add_banner(document, record);
    add_facts(document, record);
    if (is_kind(record, "pairs"))
        document_notice(document, "This report scores a table of readings. It is not a clinical "
                                  "validation, and says nothing of how they were taken.");
    else if (!is_kind(record, "tissue"))
        document_notice(document, "%sA bench result is not a clinical validation.",
                        json_is_true(json_at(record, "simulated"))
                            ? "This run was simulated: no hardware took part. "
                            : "");
    add_design_note(document, scores);
    if (json_object_size(scores) > 1)
        add_overview(document, scores);
    json_object_foreach ((json_t *)scores, name, entry)
        add_score(document, name, entry);

    json_t *checks = json_array();
    json_array_foreach (json_at(record, "steps"), index, entry)
        json_array_extend(checks, json_at(entry, "checks"));
    if (json_array_size(checks)) {
        document_heading(document, "%s",
                         record_has_readings(record) ? "Pneumatic tests" : "Checks");
        document_checks(document, checks);
    }
    json_decref(checks);
    json_array_foreach (json_at(record, "warnings"), index, entry)
        if (index < 12)
            document_paragraph(document, "Note: %s.", json_text(entry));
}

json_t *report_document(const json_t *record)
{
    char *title = text_printf("%s: %s",
                              record_has_readings(record) ? "Accuracy report"
                              : is_kind(record, "tissue") ? "Tissue model"
                                                          : "Phantom characterisation",
                              json_text_at(record, "name"));
    char *footer =
        text_printf("pulserig %s \u00b7 %s \u00b7 %s", json_text_at(record, "provenance.version"),
                    json_text_at(record, "provenance.started"), json_text_at(record, "name"));
    json_t *document = document_new(title, footer, json_is_true(json_at(record, "simulated")));
    free(title);
    free(footer);
    add_summary(document, record);
    add_accuracy(document, record);
    add_exclusions(document, record);
    add_worst_cases(document, record);
    add_steps(document, record);
    add_rig_quality(document, record);
    add_provenance(document, record);
    return document;
}
