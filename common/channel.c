// The label and the unit of each analogue input.
#include "common/channel.h"

#include <limits.h>

_Static_assert(CHANNEL_COUNT < sizeof(unsigned) * CHAR_BIT, "a set of channels is one unsigned");

const char *const channel_labels[CHANNEL_COUNT + 1] = {
    [CHANNEL_CATHETER] = "catheter",
    [CHANNEL_CUFF] = "cuff",
    [CHANNEL_PUMP] = "pump",
    [CHANNEL_PROXIMAL] = "proximal",
    [CHANNEL_DISTAL] = "distal",
    [CHANNEL_PIEZO_ARTERY] = "piezo_artery",
    [CHANNEL_PIEZO_BICEPS] = "piezo_biceps",
    [CHANNEL_PIEZO_TRICEPS] = "piezo_triceps",
    [CHANNEL_TONOMETER] = "tonometer",
    [CHANNEL_TONOMETER_VOLUME] = "tonometer_volume",
    [CHANNEL_CURRENT] = "current",
};

const char *channel_unit(enum channel channel)
{
    switch (channel) { // with no default, so that the compiler names a channel that is left out
    case CHANNEL_CATHETER:
    case CHANNEL_CUFF:
    case CHANNEL_PUMP:
    case CHANNEL_PROXIMAL:
    case CHANNEL_DISTAL:
        return "mmHg";
    case CHANNEL_PIEZO_ARTERY:
    case CHANNEL_PIEZO_BICEPS:
    case CHANNEL_PIEZO_TRICEPS:
    case CHANNEL_TONOMETER:
    case CHANNEL_TONOMETER_VOLUME:
        return "V";
    case CHANNEL_CURRENT:
        return "A";
    case CHANNEL_COUNT:
        break;
    }
    return "";
}
