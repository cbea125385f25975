// Charts the traces that the record keeps.
#include "reports/pages/cases.h"

#include "common/text.h"

#include <math.h>
#include <stdlib.h>

// Both do nothing for a trace that was not kept.
static void plot_trace(struct chart *chart, enum series_style style, const char *label,
                       struct time_axis time, struct numbers mmhg)
{
    if (mmhg.count > 0)
        chart_even_series(chart, style, label, time.start_s, time.step_s, mmhg.items, mmhg.count);
}

static void plot_curve(struct chart *chart, enum series_style style, const char *label,
                       const struct curve *curve)
{
    if (curve->mmhg.count > 0)
        chart_series(chart, style, label, curve->mmhg.items, curve->size_mmhg.items,
                     curve->mmhg.count);
}

static const struct reading *reading_in(const struct worst_case *worst)
{
    return worst->estimate ? &worst->estimate->reading : &reading_empty;
}

static bool shows_compensation(const struct worst_case *worst)
{
    return worst->after_mmhg.count > 0;
}

void add_tracking_chart(struct document *document, const struct worst_case *worst)
{
    struct chart *chart = document_chart(document, "Arterial pressure, in the middle of the sweep",
                                         "time, s", "mmHg", false);
    plot_trace(chart, SERIES_LINE, "reference", worst->beats_time, worst->reference_mmhg);
    plot_trace(chart, SERIES_DASHED, "target", worst->beats_time, worst->target_mmhg);
    plot_trace(chart, SERIES_LINE, "estimated", worst->beats_time, worst->estimated_mmhg);
}

static void add_envelope(struct document *document, const struct worst_case *worst)
{
    const char *title = shows_compensation(worst) ? "Envelope, after compensation" : "Envelope";
    struct chart *chart =
        document_chart(document, title, "cuff pressure, mmHg", "pulse size, mmHg", false);
    plot_curve(chart, SERIES_POINTS, "pulses", &worst->pulses);
    plot_curve(chart, SERIES_LINE, worst->wanted.mmhg.count > 0 ? "achieved" : "smoothed",
               &worst->envelope);
    plot_curve(chart, SERIES_DASHED, "wanted", &worst->wanted);
    chart_include(chart, NAN, 0);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        double true_mmhg = worst->reference.mmhg[quantity];
        double read_mmhg = reading_in(worst)->mmhg[quantity];
        chart_rule(chart, ALONG_X, true_mmhg, false, "true %.0f", true_mmhg);
        chart_rule(chart, ALONG_X, read_mmhg, true, "read %.0f", read_mmhg);
    }
}

static void add_compensation(struct document *document, const struct worst_case *worst)
{
    const char *title =
        pool_printf(document->pool, "Oscillations before and after compensation (motion: %s)",
                    reading_in(worst)->motion);
    struct chart *chart = document_chart(document, title, "time, s", "mmHg", true);
    plot_trace(chart, SERIES_LINE, "before", worst->motion_time, worst->before_mmhg);
    plot_trace(chart, SERIES_LINE, "after", worst->motion_time, worst->after_mmhg);
}

static void add_case_heading(struct document *document, const struct worst_case *worst)
{
    const double *read_mmhg = reading_in(worst)->mmhg;
    const double *true_mmhg = worst->reference.mmhg;
    struct buffer text = {0};
    if (!worst_case_is_the_rigs(worst))
        buffer_printf(&text, "%s on ", worst->estimator);
    buffer_printf(&text, "%s, repeat %zu", worst->subject, worst->repeat);
    if (!isnan(read_mmhg[QUANTITY_SBP]))
        buffer_printf(&text, ": read %.1f/%.1f against %.1f/%.1f", read_mmhg[QUANTITY_SBP],
                      read_mmhg[QUANTITY_DBP], true_mmhg[QUANTITY_SBP], true_mmhg[QUANTITY_DBP]);
    else if (worst->estimate)
        buffer_put(&text, ": refused");
    document_heading(document, "%s", text.text);
    free(text.text);
}

static void add_case(struct document *document, const struct worst_case *worst)
{
    add_case_heading(document, worst);
    struct chart *cycle = document_chart(document, "Cuff pressure", "time, s", "mmHg", true);
    plot_trace(cycle, SERIES_LINE, NULL, worst->cycle_time, worst->cuff_mmhg);
    add_tracking_chart(document, worst);
    if (worst->pulses.mmhg.count > 0)
        add_envelope(document, worst);
    if (shows_compensation(worst))
        add_compensation(document, worst);
    if (reading_in(worst)->refused[0])
        document_paragraph(document, "Its reason: %s.", reading_in(worst)->refused);
}

void add_worst_cases(struct document *document, const struct record *record)
{
    bool under_test = record->judgement.score_count > 0;
    bool begun = false;
    for (size_t i = 0; i < record->worst_cases.count; i++) {
        const struct worst_case *worst = &record->worst_cases.items[i];
        if (under_test && worst_case_is_the_rigs(worst))
            continue; // it is shown with the rig's quality
        if (!begun)
            document_section(document, under_test ? "The worst cases" : "A measurement", true);
        begun = true;
        add_case(document, worst);
    }
}
