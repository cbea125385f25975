// Charts a fit to a pressure, and what it leaves.
#ifndef RIG_CHARACTERISE_PLOT_FIT_H
#define RIG_CHARACTERISE_PLOT_FIT_H

#include "reports/record/step.h"

// The values are a tick apart, in mmHg. `fitted` is overwritten.
void plot_fit(struct step *step, const char *title, const double *measured, double *fitted,
              size_t count);

#endif
