// The parts of a report, in order. A part that has nothing to say adds nothing.
#include "reports/pages/report.h"

#include "reports/pages/accuracy.h"
#include "reports/pages/cases.h"
#include "reports/pages/evidence.h"
#include "reports/pages/exclusions.h"
#include "reports/pages/provenance.h"
#include "reports/pages/rig.h"
#include "reports/pages/steps.h"
#include "reports/pages/summary.h"

struct document *report_document(const struct record *record)
{
    static const char *const titles[] = {
        [RECORD_VALIDATION] = "Accuracy report",
        [RECORD_PAIRS] = "Accuracy report",
        [RECORD_CHARACTERISATION] = "Phantom characterisation",
        [RECORD_TISSUE] = "Tissue model",
    };
    struct document *document = document_new();
    document->title = pool_printf(document->pool, "%s: %s", titles[record->kind], record->name);
    document->footer =
        pool_printf(document->pool, "pulserig %s \u00b7 %s \u00b7 %s", record->provenance.version,
                    record->provenance.started, record->name);
    document->simulated = record->simulated;
    add_summary(document, record);
    add_accuracy(document, record);
    add_exclusions(document, record);
    add_evidence(document, record);
    add_worst_cases(document, record);
    add_steps(document, record);
    add_rig_quality(document, record);
    add_provenance(document, record);
    return document;
}
