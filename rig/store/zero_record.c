// Records the zero, and warns of a head that nobody declared.
#include "rig/store/zero_record.h"

#include "common/text.h"
#include "common/units.h"

#include <stdlib.h>

#define WARNING_START "the water sensors show "

void zero_put(json_t *owner, const struct capture *capture)
{
    json_t *zero = json_put_object(owner, "zero"), *offsets = json_put_object(zero, "offsets");
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (capture->channels & CHANNEL_BIT(i))
            json_put_number(offsets, channel_labels[i], capture->zero.offsets_mmhg[i]);
    json_put_number(zero, "resting", capture->zero.resting_mmhg);
    json_put_number(zero, "unexplained", capture->zero.unexplained_mmhg);
    if (capture->spikes)
        json_put_count(owner, "spikes", capture->spikes);
}

char *zero_warning(double unexplained_mmhg)
{
    return text_printf(
        WARNING_START "%+.1f mmHg at rest that the rig file does not explain, as if the reservoir "
                      "stood %.0f cm %s, so the reference may be %s by that much; measure heights "
                      "from the artery, and give the water's as daq.reservoir_cm and each "
                      "sensor's as its height_cm",
        unexplained_mmhg, fabs(unexplained_mmhg) / MMHG_PER_CM_WATER,
        unexplained_mmhg > 0 ? "higher" : "lower", unexplained_mmhg > 0 ? "low" : "high");
}

void zero_warn(json_t *record)
{
    double largest = json_number_value(json_at(record, "bench.zero.unexplained"));
    size_t index;
    json_t *measurement, *warnings = json_at(record, "warnings");
    json_array_foreach (json_at(record, "measurements"), index, measurement) {
        double unexplained = json_number_value(json_at(measurement, "zero.unexplained"));
        if (fabs(unexplained) > fabs(largest))
            largest = unexplained;
    }
    if (largest == 0)
        return;
    for (index = json_array_size(warnings); index-- > 0;)
        if (text_starts(json_text(json_array_get(warnings, index)), WARNING_START))
            json_array_remove(warnings, index);
    char *warning = zero_warning(largest);
    json_array_insert_new(json_put_array(record, "warnings"), 0, json_string(warning));
    free(warning);
}
