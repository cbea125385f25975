// What a rig has, and can do.
#include "rig/setup/rig.h"

unsigned rig_channels(const struct rig *rig)
{
    return rig->driver->channels(rig);
}

bool rig_has_line(const struct rig *rig, enum line_role line)
{
    return rig->driver->has_line(rig, line);
}

enum channel rig_reference(const struct rig *rig)
{
    return rig->catheter_under_cuff ? CHANNEL_PROXIMAL : CHANNEL_CATHETER;
}

bool rig_has_regulator(const struct rig *rig)
{
    return rig->modbus.devices[ROLE_REGULATOR].present;
}

bool rig_drives_cuff(const struct rig *rig)
{
    if (rig_has_regulator(rig))
        return true;
    return rig_has_line(rig, LINE_CUFF_PUMP) && rig_has_line(rig, LINE_BLEED) &&
           rig_has_line(rig, LINE_DUMP);
}

bool rig_injects_faults(const struct rig *rig)
{
    for (enum fault_kind kind = 0; kind < FAULT_KIND_COUNT; kind++)
        if (isfinite(rig->driver->fault_at_s(rig, kind)))
            return true;
    return false;
}
