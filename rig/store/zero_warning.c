// Words the warning, and keeps one of it in a record.
#include "rig/store/zero_warning.h"

#include "common/text.h"
#include "common/units.h"

#include <stdlib.h>

#define WARNING_START "the water sensors show "

char *zero_warning(double unexplained_mmhg)
{
    bool above = unexplained_mmhg > 0;
    return text_printf(WARNING_START
                       "%+.1f mmHg at rest that the rig file does not explain, as if the reservoir "
                       "stood %.0f cm %s, so the reference may be %s by that much; measure heights "
                       "from the artery, and give the water's as daq.reservoir_cm and each "
                       "sensor's as its height_cm",
                       unexplained_mmhg, fabs(unexplained_mmhg) / MMHG_PER_CM_WATER,
                       above ? "higher" : "lower", above ? "low" : "high");
}

static void keep_larger(double *largest_mmhg, const struct sensor_figures *sensors)
{
    if (fabs(sensors->unexplained_mmhg) > fabs(*largest_mmhg))
        *largest_mmhg = sensors->unexplained_mmhg;
}

void record_warn_of_zero(struct record *record)
{
    double largest_mmhg = 0;
    if (record->bench)
        keep_larger(&largest_mmhg, &record->bench->sensors);
    for (size_t i = 0; i < record->measurement_count; i++)
        keep_larger(&largest_mmhg, &record->measurements[i].sensors);
    if (largest_mmhg == 0)
        return;

    struct texts warnings = {0};
    char *warning = zero_warning(largest_mmhg);
    texts_add(record->pool, &warnings, "%s", warning);
    free(warning);
    for (size_t i = 0; i < record->warnings.count; i++)
        if (!text_starts(record->warnings.items[i], WARNING_START))
            texts_add(record->pool, &warnings, "%s", record->warnings.items[i]);
    record->warnings = warnings;
}
