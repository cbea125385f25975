// Single measurements with their traces, and the steps of a session or of the pneumatic tests.
#include "common/text.h"
#include "reports/pages.h"
#include "reports/record.h"

#include <math.h>

// A trace is {start_s, step_s, and arrays of values}.
static void plot_trace(json_t *chart, const json_t *trace, const char *key, const char *style,
                       const char *label)
{
    json_t *values = json_at(trace, key);
    if (values)
        chart_series(chart, style, label,
                     chart_steps(json_number_at(trace, "start_s"), json_number_at(trace, "step_s"),
                                 json_array_size(values)),
                     json_incref(values));
}

static void plot_curve(json_t *chart, const json_t *curve, const char *style, const char *label)
{
    if (curve)
        chart_series(chart, style, label, json_incref(json_at(curve, "mmhg")),
                     json_incref(json_at(curve, "size")));
}

void add_tracking_chart(json_t *document, const json_t *exhibit)
{
    const json_t *beats = json_at(exhibit, "beats");
    json_t *chart = document_chart(document, "Arterial pressure, in the middle of the sweep",
                                   "time, s", "mmHg", false);
    plot_trace(chart, beats, "catheter", "line", "reference");
    plot_trace(chart, beats, "target", "dashed", "target");
    plot_trace(chart, beats, "estimated", "line", "estimated");
}

static void add_envelope(json_t *document, const json_t *exhibit)
{
    const json_t *reference = json_at(exhibit, "reference"), *reading = json_at(exhibit, "reading");
    json_t *chart = document_chart(
        document, json_at(exhibit, "motion.after") ? "Envelope, after compensation" : "Envelope",
        "cuff pressure, mmHg", "pulse size, mmHg", false);
    plot_curve(chart, json_at(exhibit, "pulses"), "points", "pulses");
    plot_curve(chart, json_at(exhibit, "envelope"), "line",
               json_at(exhibit, "wanted") ? "achieved" : "smoothed");
    plot_curve(chart, json_at(exhibit, "wanted"), "dashed", "wanted");
    chart_include(chart, NAN, 0);
    for (size_t q = 0; q < QUANTITY_COUNT; q++) {
        chart_rule(chart, 'x', json_number_at(reference, quantity_keys[q]), false, "true %.0f",
                   json_number_at(reference, quantity_keys[q]));
        chart_rule(chart, 'x', json_number_at(reading, quantity_keys[q]), true, "read %.0f",
                   json_number_at(reading, quantity_keys[q]));
    }
}

static void add_case(json_t *document, const json_t *exhibit)
{
    const json_t *reading = json_at(exhibit, "reading"), *motion = json_at(exhibit, "motion");
    const char *estimator = json_text_at(exhibit, "estimator");
    struct buffer text = {0};
    buffer_printf(&text, "%s%s%s, repeat %zu", estimator, *estimator ? " on " : "",
                  json_text_at(exhibit, "subject"), json_count_at(exhibit, "repeat"));
    if (json_at(reading, "sbp"))
        buffer_printf(&text, ": read %.1f/%.1f against %.1f/%.1f", json_number_at(reading, "sbp"),
                      json_number_at(reading, "dbp"), json_number_at(exhibit, "reference.sbp"),
                      json_number_at(exhibit, "reference.dbp"));
    else if (reading)
        buffer_put(&text, ": refused");
    document_heading(document, "%s", text.text);
    free(text.text);
    plot_trace(document_chart(document, "Cuff pressure", "time, s", "mmHg", true),
               json_at(exhibit, "cycle"), "cuff", "line", NULL);
    add_tracking_chart(document, exhibit);
    if (json_at(exhibit, "pulses"))
        add_envelope(document, exhibit);
    if (motion) {
        char *title = text_printf("Oscillations before and after compensation (motion: %s)",
                                  json_text_at(reading, "motion"));
        json_t *chart = document_chart(document, title, "time, s", "mmHg", true);
        plot_trace(chart, motion, "before", "line", "before");
        plot_trace(chart, motion, "after", "line", "after");
        free(title);
    }
    if (json_at(reading, "refused"))
        document_paragraph(document, "Its reason: %s.", json_text_at(reading, "refused"));
}

void add_worst_cases(json_t *document, const json_t *record)
{
    bool under_test = json_object_size(json_at(record, "scores")) > 0;
    size_t index, shown = 0;
    json_t *exhibit;
    json_array_foreach (json_at(record, "exhibits"), index, exhibit) {
        if (under_test && json_text_is(exhibit, "estimator", ""))
            continue; // the rig's own worst, which is shown with its quality
        if (!shown++)
            document_section(document, under_test ? "The worst cases" : "A measurement", true);
        add_case(document, exhibit);
    }
}

static void add_step_values(json_t *document, const json_t *values)
{
    json_t *table = document_table(document, "lrrl", "Quantity|Value|Uncertainty|Unit"), *value;
    size_t index;
    json_array_foreach (values, index, value) {
        table_cell(table, "%s", json_text_at(value, "label"));
        if (json_is_number(json_at(value, "value")))
            table_cell(table, "%.4g", json_number_at(value, "value"));
        else
            table_cell(table, "%s",
                       json_at(value, "value") ? json_text_at(value, "value") : "\u2013");
        if (json_at(value, "uncertainty"))
            table_cell(table, "\u00b1 %.2g", json_number_at(value, "uncertainty"));
        else
            table_cell(table, "%s", "");
        table_cell(table, "%s", json_text_at(value, "unit"));
    }
}

void add_steps(json_t *document, const json_t *record)
{
    size_t index, inner;
    json_t *step, *item;
    json_array_foreach (json_at(record, "steps"), index, step) {
        document_section(document, json_text_at(step, "title"),
                         index == 0 && json_array_size(json_at(record, "steps")) > 1);
        json_array_foreach (json_at(step, "notes"), inner, item)
            document_paragraph(document, "%s", json_text(item));
        if (json_at(step, "values"))
            add_step_values(document, json_at(step, "values"));
        json_array_foreach (json_at(step, "charts"), inner, item)
            json_array_append(json_at(document, "blocks"), item);
    }
}
