// Tries a waveform on the model, to see whether the pump can play it.
#ifndef PUMP_REACH_H
#define PUMP_REACH_H

#include "pump/controller.h"
#include "pump/waveform.h"

struct reach {
    double rmse, sbp_error, dbp_error; // mmHg
    double saturated_share;
};

struct reach reach_of(const struct waveform *waveform, const struct pump_model *model,
                      const struct bridge_settings *settings);

#endif
