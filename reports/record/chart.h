// What a chart shows. reports/views/plot.c draws it.
#ifndef REPORTS_RECORD_CHART_H
#define REPORTS_RECORD_CHART_H

#include "common/lists.h"

enum dimension { ALONG_X, ALONG_Y, DIMENSION_COUNT };
enum series_style { SERIES_POINTS, SERIES_LINE, SERIES_DASHED, SERIES_BARS };

struct chart_series {
    enum series_style style;
    const char *label;                      // empty to stay out of the legend
    struct numbers values[DIMENSION_COUNT]; // NaN breaks a line
};

// A line across the chart, at one value of one axis.
struct chart_rule {
    enum dimension axis;
    double value;
    bool dashed;
    const char *label;
};

struct chart_point {
    double at[DIMENSION_COUNT];
};

struct chart {
    struct pool *pool;
    const char *title, *labels[DIMENSION_COUNT];
    bool wide; // if not, two stand in a row
    struct chart_series *series;
    size_t series_count;
    struct chart_rule *rules;
    size_t rule_count;
    struct chart_point *included; // which the axes must reach
    size_t included_count;
};

struct chart chart_new(struct pool *pool, const char *title, const char *x_label,
                       const char *y_label, bool wide);
// Both copy the values. `label` may be NULL.
void chart_series(struct chart *chart, enum series_style style, const char *label, const double *x,
                  const double *y, size_t count);
void chart_even_series(struct chart *chart, enum series_style style, const char *label,
                       double first_x, double x_step, const double *y, size_t count);
// A long series, thinned to a size that a record can keep. `x` may be NULL for steps of `x_step`.
void chart_thinned_series(struct chart *chart, enum series_style style, const char *label,
                          const double *x, double x_step, const double *y, size_t count);
// Widens the axes to reach this point, and draws nothing. Either value may be NaN.
void chart_include(struct chart *chart, double x, double y);
// Does nothing for NaN.
void chart_rule(struct chart *chart, enum dimension axis, double value, bool dashed,
                const char *format, ...) PRINTF_LIKE(5);

#endif
