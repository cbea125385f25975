// Adds two charts to a step: a fit over its data, and the residuals.
#include "rig/characterise/plot_fit.h"

#include "common/units.h"

void plot_fit(struct step *step, const char *title, const double *measured, double *fitted,
              size_t count)
{
    struct chart *chart = step_chart(step, title, "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, "measured", NULL, TICK_S, measured, count);
    chart_thinned_series(chart, SERIES_DASHED, "fit", NULL, TICK_S, fitted, count);
    for (size_t i = 0; i < count; i++)
        fitted[i] = measured[i] - fitted[i];
    chart = step_chart(step, "Residuals", "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, NULL, NULL, TICK_S, fitted, count);
}
