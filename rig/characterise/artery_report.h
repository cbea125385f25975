// What the artery step says of its fits, and what it puts in the phantom.
#ifndef RIG_CHARACTERISE_ARTERY_REPORT_H
#define RIG_CHARACTERISE_ARTERY_REPORT_H

#include "rig/characterise/artery_fit.h"
#include "rig/characterise/state.h"

// Both take `data->law` for the law that holds.
void artery_plot(struct step *step, const struct artery_data *data,
                 const struct fit fits[LAW_KIND_COUNT]);
void artery_report(struct characterisation *job, const struct artery_data *data,
                   const struct fit *fit);

#endif
