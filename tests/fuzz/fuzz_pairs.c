// Tables of pairs, through to their scores and the report.
#include "reports/pages/report.h"
#include "reports/record/file.h"
#include "reports/record/table_of_pairs.h"
#include "reports/score/verdict.h"
#include "reports/views/html.h"
#include "rig/run/protocol.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = fuzz_text(bytes, size);
    if (!text)
        return 0;
    struct error error;
    struct table table = {0};
    struct plan plan;
    struct record *record = record_new(RECORD_PAIRS, "fuzz");
    if (!protocol_read(&plan, config_parse("criteria", "format: 1", &error),
                       &(struct plan_overrides){.criteria_only = true}, &error) ||
        !record_set_protocol(record, plan.used, &error))
        abort();
    if (table_parse(&table, "fuzz", text, DECIMAL_DETECT, &error) &&
        record_add_table(record, &table, NULL, &error)) {
        record->judgement = verdict_judge(record, record->pool);
        struct document *document = report_document(record, NULL);
        free(document_html(document).text);
        document_free(document);
    }
    table_free(&table);
    plan_free(&plan);
    record_free(record);
    return 0;
}
