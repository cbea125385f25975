// A suite for the rig, one for each estimator, and one for each step that has checks.
#include "reports/publish/junit.h"

#include "reports/views/markup.h"

#include <stdlib.h>

enum outcome { PASSED, FAILURE, ERROR, SKIPPED, OUTCOME_COUNT };

struct suite {
    const char *name;
    struct buffer cases;
    size_t counts[OUTCOME_COUNT];
};

static void add_case(struct suite *suite, const char *name, enum outcome outcome,
                     const char *message)
{
    static const char *const tags[OUTCOME_COUNT] = {
        [FAILURE] = "failure", [ERROR] = "error", [SKIPPED] = "skipped"};
    struct buffer *xml = &suite->cases;
    suite->counts[outcome]++;
    buffer_put(xml, "  <testcase classname=\"");
    markup_escape(xml, suite->name);
    buffer_put(xml, "\" name=\"");
    markup_escape(xml, name);
    buffer_put(xml, "\">");
    if (outcome == PASSED) {
        buffer_put(xml, "<system-out>");
        markup_escape(xml, message);
        buffer_put(xml, "</system-out>");
    } else {
        buffer_printf(xml, "<%s message=\"", tags[outcome]);
        markup_escape(xml, message);
        buffer_put(xml, "\"/>");
    }
    buffer_put(xml, "</testcase>\n");
}

static void close_suite(struct buffer *xml, struct suite *suite)
{
    const size_t *counts = suite->counts;
    size_t total = counts[PASSED] + counts[FAILURE] + counts[ERROR] + counts[SKIPPED];
    buffer_put(xml, " <testsuite name=\"");
    markup_escape(xml, suite->name);
    buffer_printf(
        xml, "\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\">\n%s </testsuite>\n",
        total, counts[FAILURE], counts[ERROR], counts[SKIPPED], text_or(suite->cases.text, ""));
    free(suite->cases.text);
}

static void add_check(struct suite *suite, const struct check *check, bool judged)
{
    const char *quantity = quantity_keys[check->quantity];
    char *title = text_printf("%s%s%s", quantity, *quantity ? " " : "", check->name);
    char *message = text_printf("%s; limit %s", check->value_text, check->limit_text);
    if (judged)
        add_case(suite, title, check->passed ? PASSED : FAILURE, message);
    else
        add_case(suite, title, SKIPPED, "not judged, since the rig did not finish");
    free(title);
    free(message);
}

static void put_checks(struct buffer *xml, const char *name, const struct checks *checks,
                       bool judged)
{
    struct suite suite = {.name = name};
    for (size_t i = 0; i < checks->count; i++)
        add_check(&suite, &checks->items[i], judged);
    close_suite(xml, &suite);
}

static void put_rig(struct buffer *xml, const struct record *record, bool judged)
{
    const char *message = text_or(record->stop.failure, verdict_names[record->judgement.verdict]);
    if (record_is_complete(record) && record->judgement.objections.count > 0)
        message = record->judgement.objections.items[0];
    if (record->stop.trip)
        message = record->stop.trip->cause;
    struct suite suite = {.name = "rig"};
    add_case(&suite, "the rig did all that was planned", judged ? PASSED : ERROR, message);
    close_suite(xml, &suite);
}

struct buffer record_junit(const struct record *record)
{
    const struct judgement *judgement = &record->judgement;
    bool judged = verdict_is_of_device(judgement->verdict);
    struct buffer xml = {0};
    buffer_put(&xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"");
    markup_escape(&xml, record->name);
    if (record->shard.count > 0)
        buffer_printf(&xml, " (shard %zu of %zu)", record->shard.index, record->shard.count);
    buffer_put(&xml, record->simulated ? " (simulated)\">\n" : "\">\n");
    put_rig(&xml, record, judged);
    for (size_t i = 0; i < judgement->score_count; i++)
        put_checks(&xml, judgement->scores[i].name, &judgement->scores[i].checks, judged);
    for (size_t i = 0; i < record->step_count; i++)
        if (record->steps[i].checks.count > 0)
            put_checks(&xml, record->steps[i].name, &record->steps[i].checks, judged);
    buffer_put(&xml, "</testsuites>\n");
    return xml;
}
