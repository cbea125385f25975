// Reads heights from a rig file.
#include "rig/setup/levels.h"

#include "common/units.h"

#define LOWEST_RESERVOIR_CM (-20.0) // any lower, and the line at rest would read as a dead sensor
#define HIGHEST_CM 100.0

void levels_read(struct levels *levels, struct section daq)
{
    *levels = (struct levels){.reservoir_declared = config_has(daq, "reservoir_cm")};
    levels->reservoir_mmhg =
        MMHG_PER_CM_WATER *
        config_added_number(daq, "reservoir_cm", 0, LOWEST_RESERVOIR_CM, HIGHEST_CM);
    if (!config_has(daq, "channels"))
        return;
    struct section channels = config_section(daq, "channels");
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        if (!(WATER_CHANNELS & CHANNEL_BIT(i)) || !config_has(channels, channel_labels[i]))
            continue;
        struct section section = config_section(channels, channel_labels[i]);
        levels->column_mmhg[i] = MMHG_PER_CM_WATER * config_added_number(section, "height_cm", 0,
                                                                         -HIGHEST_CM, HIGHEST_CM);
        if (config_has(section, "zeroed_in_air") && config_flag(section, "zeroed_in_air", false))
            levels->zeroed_in_air |= CHANNEL_BIT(i);
    }
}
