// The scale of volumes. Pressure sensors give only the ratios of volumes and flows, so one of them
// must be stated. If none is, the cuff is given a nominal size and all that follows is "assumed".
#ifndef RIG_CHARACTERISE_SCALE_H
#define RIG_CHARACTERISE_SCALE_H

#include "rig/characterise/state.h"

// Whether volumes are true. Without a model of the cuff, its pump's flow does not give its volume.
bool scale_is_stated(const struct characterisation *job);
// The rigid tank that is as stiff as the cuff at 100 mmHg, once its air has cooled.
double scale_cuff_ml(const struct characterisation *job);
// The tank that a pulse meets, which is too quick for the air to cool, as a share of that.
double scale_pulse_share(const struct characterisation *job);
// As step_value(), for a value that is only as true as the scale. Its label says so.
void scale_report(struct characterisation *job, const char *key, const char *label, double value,
                  double uncertainty, const char *unit);
// As draft_set(), for such a value.
void scale_set(struct characterisation *job, const char *part, const char *key, double value);

#endif
