// The label and the unit of each analogue input.
#include "common/channel.h"

#include "common/memory.h"

#include <limits.h>

_Static_assert(CHANNEL_COUNT < sizeof(unsigned) * CHAR_BIT, "a set of channels is one unsigned");

// In the enum's order, and without designators, so that a missing label shortens the array.
const char *const channel_labels[] = {
    "catheter",     "cuff",          "pump",      "proximal",         "distal",  "piezo_artery",
    "piezo_biceps", "piezo_triceps", "tonometer", "tonometer_volume", "current", NULL,
};
_Static_assert(COUNT_OF(channel_labels) == CHANNEL_COUNT + 1, "each channel needs a label");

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
