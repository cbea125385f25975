// Holds the highest pressure that is planned against the top of each converter's range.
#include "rig/run/spans.h"

#include "common/series.h"

#define MARGIN_MMHG 8.0 // for a sensor's offset, and an overshoot or the oscillations

// A monitor chooses its own top.
static double highest_in_cuff_mmhg(const struct plan *plan)
{
    double highest_mmhg = 0;
    if (!plan->monitor.present)
        highest_mmhg = cuff_profile_highest_mmhg(&plan->cuff);
    for (size_t i = 0; i < plan->pneumatic_count; i++) {
        const struct pneumatic_step *step = &plan->pneumatics[i];
        highest_mmhg = fmax(highest_mmhg, series_max(step->mmhg, step->mmhg_count));
    }
    return highest_mmhg;
}

// A sensor may be wired so that its count falls as the pressure rises.
static double top_of_range_mmhg(const struct scale *scale, struct calibration calibration)
{
    double top_mmhg = fmax(scale_apply(scale, 0), scale_apply(scale, scale->max_count));
    return calibration.slope * top_mmhg + calibration.offset;
}

bool spans_check(const struct plan *plan, const struct rig *rig, const struct daq *daq,
                 struct error *error)
{
    for (enum channel channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++) {
        double needed_mmhg = plan->peak_mmhg;
        if (channel == CHANNEL_CUFF)
            needed_mmhg = highest_in_cuff_mmhg(plan);
        else if (plan->virtual_artery) // the line does not carry the subject's pressure
            continue;
        if (!(daq->channels & CHANNEL_BIT(channel)))
            continue;
        double top_mmhg = top_of_range_mmhg(&daq->scales[channel], rig->calibrations[channel]);
        if (needed_mmhg + MARGIN_MMHG > top_mmhg)
            return FAIL(error,
                        "%s: needs the %s sensor to show %.0f mmHg and a margin of %g, and its "
                        "range ends at %.0f; lower the pressures, or give the rig a wider sensor",
                        plan->path, channel_labels[channel], needed_mmhg, MARGIN_MMHG, top_mmhg);
    }
    return true;
}
