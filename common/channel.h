// The bench's analogue inputs.
#ifndef COMMON_CHANNEL_H
#define COMMON_CHANNEL_H

#include <stdbool.h>

// docs/architecture.md says what a new one needs, and the compiler points out most of it.
enum channel {
    // Pressures:
    CHANNEL_CATHETER,
    CHANNEL_CUFF,
    CHANNEL_PUMP,
    CHANNEL_PROXIMAL,
    CHANNEL_DISTAL,
    // The rest:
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
#define PRESSURE_CHANNEL_COUNT ((int)CHANNEL_PIEZO_ARTERY) // the first that is not one
#define PRESSURE_CHANNELS (CHANNEL_BIT(PRESSURE_CHANNEL_COUNT) - 1)
#define WATER_CHANNELS (PRESSURE_CHANNELS & ~CHANNEL_BIT(CHANNEL_CUFF))
#define PIEZO_CHANNELS                                                                             \
    (CHANNEL_BIT(CHANNEL_PIEZO_ARTERY) | CHANNEL_BIT(CHANNEL_PIEZO_BICEPS) |                       \
     CHANNEL_BIT(CHANNEL_PIEZO_TRICEPS))
#define TONOMETER_CHANNELS (CHANNEL_BIT(CHANNEL_TONOMETER) | CHANNEL_BIT(CHANNEL_TONOMETER_VOLUME))
// All that a device would have, and so all that an estimator is given.
#define DEVICE_CHANNELS (CHANNEL_BIT(CHANNEL_CUFF) | PIEZO_CHANNELS | TONOMETER_CHANNELS)

// The labels of recordings and rig files, NULL-ended.
extern const char *const channel_labels[];
const char *channel_unit(enum channel channel);

#endif
