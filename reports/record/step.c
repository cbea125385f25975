// Builds steps.
#include "reports/record/step.h"

#include "common/rounding.h"

#include <math.h>

struct step step_new(struct pool *pool, const char *name, const char *title)
{
    return (struct step){
        .pool = pool, .name = pool_text(pool, name), .title = pool_text(pool, title)};
}

void step_note(struct step *step, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *note = pool_vprintf(step->pool, format, arguments);
    va_end(arguments);
    *POOL_APPEND(step->pool, step->notes.items, step->notes.count) = note;
}

void step_value(struct step *step, const char *key, const char *label, double value,
                double uncertainty, const char *unit)
{
    *POOL_APPEND(step->pool, step->values, step->value_count) = (struct step_value){
        .key = pool_text(step->pool, key),
        .label = pool_text(step->pool, label),
        .unit = pool_text(step->pool, unit),
        .value = round_as_stored(value),
        .uncertainty = round_as_stored(uncertainty),
    };
}

void step_mark_assumed(struct step *step, const char *what)
{
    struct step_value *last = &step->values[step->value_count - 1];
    if (!last->assumed)
        last->label = pool_printf(step->pool, "%s, on an assumed %s", last->label, what);
    last->assumed = true;
}

void step_word(struct step *step, const char *key, const char *label, const char *word)
{
    step_value(step, key, label, NAN, NAN, "");
    step->values[step->value_count - 1].word = pool_text(step->pool, word);
}

bool step_check(struct step *step, const char *name, double value, enum relation relation,
                double limit, int decimals)
{
    struct comparison comparison = {
        .name = name, .value = value, .relation = relation, .limit = limit, .decimals = decimals};
    return checks_add(step->pool, &step->checks, QUANTITY_NONE, comparison);
}

struct chart *step_chart(struct step *step, const char *title, const char *x_label,
                         const char *y_label, bool wide)
{
    struct chart *chart = POOL_APPEND(step->pool, step->charts, step->chart_count);
    *chart = chart_new(step->pool, title, x_label, y_label, wide);
    return chart;
}

struct stored_file *step_recording(struct step *step)
{
    return POOL_APPEND(step->pool, step->recordings, step->recording_count);
}
