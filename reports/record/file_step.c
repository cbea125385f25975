// The keys of a step.
#include "reports/record/file_step.h"

#include "reports/record/file_measurement.h"
#include "reports/record/file_score.h"

#include <math.h>

static const char *const axis_keys[DIMENSION_COUNT] = {"x", "y"};

static void code_series(struct codec codec, struct chart_series *series)
{
    static const char *const styles[] = {"points", "line", "dashed", "bars", NULL};
    series->style = codec_choice(codec, "style", styles, series->style);
    codec_text(codec, "label", &series->label);
    for (enum dimension axis = 0; axis < DIMENSION_COUNT; axis++)
        codec_numbers(codec, axis_keys[axis], &series->values[axis]);
}

static void code_rule(struct codec codec, struct chart_rule *rule)
{
    codec_text(codec, "label", &rule->label);
    rule->axis = codec_has(codec, axis_keys[ALONG_X], rule->axis == ALONG_X) ? ALONG_X : ALONG_Y;
    codec_number(codec, axis_keys[rule->axis], &rule->value);
    codec_flag(codec, "dashed", &rule->dashed);
}

static void code_point(struct codec codec, struct chart_point *point)
{
    for (enum dimension axis = 0; axis < DIMENSION_COUNT; axis++)
        codec_number(codec, axis_keys[axis], &point->at[axis]);
}

static void code_chart(struct codec codec, struct chart *chart)
{
    const char *type = "chart";
    codec_text(codec, "type", &type);
    codec_text(codec, "text", &chart->title);
    codec_text(codec, "x_label", &chart->labels[ALONG_X]);
    codec_text(codec, "y_label", &chart->labels[ALONG_Y]);
    codec_flag(codec, "wide", &chart->wide);
    if (codec_has(codec, "series", chart->series_count > 0))
        CODEC_LIST(codec, "series", chart->series, chart->series_count, code_series);
    if (codec_has(codec, "rules", chart->rule_count > 0))
        CODEC_LIST(codec, "rules", chart->rules, chart->rule_count, code_rule);
    if (codec_has(codec, "include", chart->included_count > 0))
        CODEC_LIST(codec, "include", chart->included, chart->included_count, code_point);
}

static void code_value(struct codec codec, struct step_value *value)
{
    codec_text(codec, "key", &value->key);
    codec_text(codec, "label", &value->label);
    codec_text(codec, "unit", &value->unit);
    if (codec_has_text(codec, "value", value->word != NULL)) {
        codec_text(codec, "value", &value->word);
        value->value = NAN;
    } else {
        codec_number(codec, "value", &value->value);
    }
    codec_number(codec, "uncertainty", &value->uncertainty);
    codec_optional_flag(codec, "assumed", &value->assumed);
}

void code_step(struct codec codec, struct step *step)
{
    codec_text(codec, "name", &step->name);
    codec_text(codec, "title", &step->title);
    step->indexed = codec_has(codec, "index", step->indexed);
    if (step->indexed)
        codec_count(codec, "index", &step->index);
    codec_optional_text(codec, "rig_failure", &step->rig_failure);
    if (codec_has(codec, "notes", step->notes.count > 0))
        codec_texts(codec, "notes", &step->notes);
    if (codec_has(codec, "values", step->value_count > 0))
        CODEC_LIST(codec, "values", step->values, step->value_count, code_value);
    if (codec_has(codec, "checks", step->checks.count > 0))
        code_checks(codec, &step->checks);
    if (codec_has(codec, "recordings", step->recording_count > 0))
        CODEC_LIST(codec, "recordings", step->recordings, step->recording_count, code_stored_file);
    if (codec_has(codec, "charts", step->chart_count > 0))
        CODEC_LIST(codec, "charts", step->charts, step->chart_count, code_chart);
}
