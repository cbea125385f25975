// The parts of a report, in order. A part that has nothing to say adds nothing.
#include "reports/pages/report.h"

#include "reports/pages/accuracy.h"
#include "reports/pages/cases.h"
#include "reports/pages/deviations.h"
#include "reports/pages/evidence.h"
#include "reports/pages/exclusions.h"
#include "reports/pages/method.h"
#include "reports/pages/provenance.h"
#include "reports/pages/rig.h"
#include "reports/pages/steps.h"
#include "reports/pages/summary.h"

static const char *footer_of(struct pool *pool, const struct record *record)
{
    const char *footer =
        pool_printf(pool, "pulserig %s \u00b7 %s \u00b7 %s", record->provenance.version,
                    record->provenance.started, record->name);
    const char *number = record->protocol.report.number;
    if (number && *number)
        return pool_printf(pool, "Report %s \u00b7 %s", number, footer);
    return footer;
}

static const char *title_of(const struct record *record)
{
    static const char *const titles[] = {
        [RECORD_VALIDATION] = "Accuracy report",
        [RECORD_PAIRS] = "Accuracy report",
        [RECORD_CHARACTERISATION] = "Phantom characterisation",
        [RECORD_TISSUE] = "Tissue model",
    };
    bool tests_nothing = record->estimator_count == 0 && record->planned_steps == 0;
    if (record->kind == RECORD_VALIDATION && tests_nothing)
        return "Recordings";
    return titles[record->kind];
}

struct document *report_document(const struct record *record, const char *sha256)
{
    struct document *document = document_new();
    document->title = pool_printf(document->pool, "%s: %s", title_of(record), record->name);
    document->footer = footer_of(document->pool, record);
    document->simulated = record->simulated;
    add_summary(document, record);
    add_deviations(document, record);
    add_method(document, record);
    add_accuracy(document, record);
    add_exclusions(document, record);
    add_evidence(document, record);
    add_worst_cases(document, record);
    add_steps(document, record);
    add_rig_quality(document, record);
    add_provenance(document, record, sha256);
    document_finish(document);
    return document;
}
