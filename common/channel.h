// The bench's analogue inputs.
#ifndef COMMON_CHANNEL_H
#define COMMON_CHANNEL_H

#include <stdbool.h>

enum channel {
    CHANNEL_CATHETER,
    CHANNEL_CUFF,
    CHANNEL_PUMP,
    CHANNEL_PROXIMAL,
    CHANNEL_DISTAL,
    CHANNEL_PIEZO_ARTERY,
    CHANNEL_PIEZO_BICEPS,
    CHANNEL_PIEZO_TRICEPS,
    CHANNEL_TONOMETER,
    CHANNEL_TONOMETER_VOLUME,
    CHANNEL_CURRENT,
    CHANNEL_COUNT
};

// Sets of channels, as bits.
#define CHANNEL_BIT(channel) (1U << (channel))
#define PRESSURE_CHANNEL_COUNT (CHANNEL_DISTAL + 1)
#define PRESSURE_CHANNELS (CHANNEL_BIT(PRESSURE_CHANNEL_COUNT) - 1)
#define WATER_CHANNELS (PRESSURE_CHANNELS & ~CHANNEL_BIT(CHANNEL_CUFF))
#define PIEZO_CHANNELS (7U << CHANNEL_PIEZO_ARTERY)
#define TONOMETER_CHANNELS (3U << CHANNEL_TONOMETER)
// All that a device would have, and so all that an estimator is given.
#define DEVICE_CHANNELS (CHANNEL_BIT(CHANNEL_CUFF) | PIEZO_CHANNELS | TONOMETER_CHANNELS)

// The labels of recordings and rig files, NULL-ended.
extern const char *const channel_labels[CHANNEL_COUNT + 1];
const char *channel_unit(enum channel channel);

#endif
