// Fits the inverse model to what the bench did.
#ifndef PUMP_INVERSE_FIT_H
#define PUMP_INVERSE_FIT_H

#include "pump/evidence.h"

// Improves `model`, and returns what it leaves unexplained, as an RMS pressure. The artery's part
// is fitted only if `model->artery_measured`.
double inverse_fit(struct inverse_model *model, const struct evidence *evidence,
                   unsigned most_steps);
// The same figure for the last stretch alone, with nothing fitted.
double inverse_misfit(const struct inverse_model *model, const struct evidence *evidence);
// Readies a model for its first fit to a cuff sweep.
void inverse_fit_start_artery(struct inverse_model *model);

#endif
