// Builds charts. Values are rounded as they are stored, so a chart looks the same once it is
// loaded.
#include "reports/record/chart.h"

#include "common/rounding.h"
#include "common/text.h"

#include <math.h>

enum { MOST_THINNED_POINTS = 1500 };

struct chart chart_new(struct pool *pool, const char *title, const char *x_label,
                       const char *y_label, bool wide)
{
    return (struct chart){
        .pool = pool,
        .title = pool_text(pool, title),
        .labels = {pool_text(pool, x_label), pool_text(pool, y_label)},
        .wide = wide,
    };
}

static struct chart_series *add_series(struct chart *chart, enum series_style style,
                                       const char *label)
{
    struct chart_series *series = POOL_APPEND(chart->pool, chart->series, chart->series_count);
    series->style = style;
    series->label = pool_text(chart->pool, text_or(label, ""));
    return series;
}

static void add_point(struct chart *chart, struct chart_series *series, double x, double y)
{
    numbers_add(chart->pool, &series->values[ALONG_X], round_as_stored(x));
    numbers_add(chart->pool, &series->values[ALONG_Y], round_as_stored(y));
}

void chart_series(struct chart *chart, enum series_style style, const char *label, const double *x,
                  const double *y, size_t count)
{
    struct chart_series *series = add_series(chart, style, label);
    for (size_t i = 0; i < count; i++)
        add_point(chart, series, x[i], y[i]);
}

void chart_even_series(struct chart *chart, enum series_style style, const char *label,
                       double first_x, double x_step, const double *y, size_t count)
{
    struct chart_series *series = add_series(chart, style, label);
    for (size_t i = 0; i < count; i++)
        add_point(chart, series, first_x + x_step * (double)i, y[i]);
}

void chart_thinned_series(struct chart *chart, enum series_style style, const char *label,
                          const double *x, double x_step, const double *y, size_t count)
{
    struct chart_series *series = add_series(chart, style, label);
    size_t stride = count / MOST_THINNED_POINTS + 1;
    for (size_t i = 0; i < count; i += stride)
        add_point(chart, series, x ? x[i] : x_step * (double)i, y[i]);
}

void chart_include(struct chart *chart, double x, double y)
{
    *POOL_APPEND(chart->pool, chart->included, chart->included_count) =
        (struct chart_point){{round_as_stored(x), round_as_stored(y)}};
}

void chart_rule(struct chart *chart, enum dimension axis, double value, bool dashed,
                const char *format, ...)
{
    if (!isfinite(value))
        return;
    va_list arguments;
    va_start(arguments, format);
    const char *label = pool_vprintf(chart->pool, format, arguments);
    va_end(arguments);
    *POOL_APPEND(chart->pool, chart->rules, chart->rule_count) = (struct chart_rule){
        .axis = axis, .value = round_as_stored(value), .dashed = dashed, .label = label};
}
