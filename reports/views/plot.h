// Draws a chart. The HTML and the PDF both come here. Lengths are in points.
#ifndef REPORTS_VIEWS_PLOT_H
#define REPORTS_VIEWS_PLOT_H

#include "reports/record/chart.h"
#include "reports/views/paint.h"

#define PAGE_TEXT_WIDTH 500.0
#define CHART_GAP 12.0 // between two in a row

struct extent plot_size(const struct chart *chart);
// With its top left corner at the origin.
void plot_draw(cairo_t *cairo, const struct chart *chart);

#endif
