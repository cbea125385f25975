// Why the rig stopped itself.
#ifndef DAQ_TRIP_H
#define DAQ_TRIP_H

#include <stdbool.h>

#define TRIP_UNSAFE_WARNING "An output did not confirm its safe value: cut the power by hand."

// Each has a name and a remedy in trip.c, and a row in docs/hardware.md.
enum trip_cause {
    TRIP_NONE,
    TRIP_LINE_PRESSURE,
    TRIP_CUFF_PRESSURE,
    TRIP_TIME_INFLATED,
    TRIP_RAILED,
    TRIP_FROZEN,
    TRIP_NOT_FINITE,
    TRIP_DISAGREE,
    TRIP_ZERO,
    TRIP_PUMP_NOT_FOLLOWING,
    TRIP_OSCILLATION,
    TRIP_CUFF_NOT_FOLLOWING,
    TRIP_DEADLINE,
    TRIP_CURRENT,
    TRIP_CARD,
    TRIP_OVERRUN,
    TRIP_MODBUS,
    TRIP_SUPPLY,
    TRIP_LATE,
    TRIP_QUEUE,
    TRIP_EMERGENCY_STOP,
    TRIP_SUPERVISOR,
    TRIP_INTERRUPTED,
    TRIP_CAUSE_COUNT
};

struct trip {
    enum trip_cause cause;
    const char *channel; // outlives the acquisition
    double value, limit;
    double at_s; // on the bench's clock, which runs only during acquisitions
    bool outputs_unsafe;
    const char *remedy; // a literal, where the check knows better than the cause's usual one
};

const char *trip_name(enum trip_cause cause);
const char *trip_remedy(const struct trip *trip);

#endif
