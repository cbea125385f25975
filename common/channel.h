// The bench's analogue inputs.
#ifndef COMMON_CHANNEL_H
#define COMMON_CHANNEL_H

#include <stdbool.h>

// To add a sensor channel:
// 1. Name it below. A pressure goes among the pressures, and is then zeroed, guarded and
//    calibrated like them; it is taken to be in the water. Anything else goes at the end.
// 2. Give it a label and a unit in channel.c. A card needs no more: a rig file can wire it under
//    `daq.channels`, and it is recorded. List it in docs/rigs.md.
// 3. In daq/twin/twin.c, give it a value and add it to TWIN_CHANNELS, or list it as not simulated.
//    The twin reads the pressures always, and others when `channels` in protocols/plan.h has them.
// 4. Only if estimators are to get it: add it to DEVICE_CHANNELS, to `struct pulserig_sample`,
//    and to the tables in estimator/host/device_view.c and estimator/methods/built_in.c.
// The compiler points out what is missing from channel.c, twin.c and those two tables.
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
