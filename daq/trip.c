// The name of each trip, as recorded, and what to do about it.
#include "daq/trip.h"

static const struct {
    const char *name, *remedy;
} causes[TRIP_CAUSE_COUNT] = {
    [TRIP_NONE] = {"none", ""},
    [TRIP_LINE_PRESSURE] = {"line-over-pressure",
                            "look for a closed bypass, a kinked tube or a shorted bridge; if the "
                            "trip's recording shows ringing, shorten or widen the tube to the arm"},
    [TRIP_CUFF_PRESSURE] = {"cuff-over-pressure",
                            "check that the cuff pump stops and the valves open"},
    [TRIP_TIME_INFLATED] = {"time-inflated",
                            "check that the dump valve vents, or shorten the cuff cycle"},
    [TRIP_RAILED] = {"sensor-railed", "check the sensor's cable, supply and input range"},
    [TRIP_FROZEN] = {"sensor-frozen", "check the sensor's amplifier and its input number"},
    [TRIP_NOT_FINITE] = {"sensor-non-finite",
                         "check the channel's calibration, or the register's type and word order"},
    [TRIP_DISAGREE] = {"sensors-disagree", "flush the catheter and calibrate both sensors"},
    [TRIP_ZERO] = {"zero-failed",
                   "vent the line and the cuff, level the sensor, and check its zero_v"},
    [TRIP_PUMP_NOT_FOLLOWING] = {"pump-not-following",
                                 "look for a dry pump, a burst tube or a supply that is off"},
    [TRIP_CUFF_NOT_FOLLOWING] = {"cuff-not-following",
                                 "look for a loose cuff, an open hose or a stuck valve"},
    [TRIP_OSCILLATION] =
        {"oscillation",
         "the line rings; play a slower or narrower pulse, shorten or widen the tube to the arm, "
         "bleed the air from the circuit, or run 'pulserig characterize' if the bench has changed"},
    [TRIP_DEADLINE] =
        {"deadline", "a step waited for a pressure that never came; look at the trip's recording"},
    [TRIP_CURRENT] = {"over-current", "look for a jammed impeller or a short in the bridge, or "
                                      "raise daq.limits.current_a if the motor is rated for it"},
    [TRIP_CARD] = {"card-error",
                   "check the card's cable and the kernel log, then run 'pulserig doctor'"},
    [TRIP_OVERRUN] = {"card-overrun", "the computer fell behind the card; run 'pulserig doctor'"},
    [TRIP_MODBUS] = {"modbus-stale", "check the device's cable, power, unit number and baud rate"},
    [TRIP_SUPPLY] = {"supply-protection", "clear the supply's protection and find what set it off"},
    [TRIP_LATE] = {"late-ticks", "the computer stalled; run 'pulserig doctor'"},
    [TRIP_QUEUE] = {"queue-full",
                    "samples were not collected in time; take other load off the computer"},
    [TRIP_EMERGENCY_STOP] = {"emergency-stop", "release the stop button once the bench is safe"},
    [TRIP_SUPERVISOR] = {"supervisor",
                         "the tick or its supervisor stopped; do not suspend or kill either"},
    [TRIP_INTERRUPTED] = {"interrupted", "continue a run with --resume"},
};

const char *trip_name(enum trip_cause cause)
{
    return causes[cause].name;
}

const char *trip_remedy(const struct trip *trip)
{
    if (trip->remedy)
        return trip->remedy;
    return causes[trip->cause].remedy;
}
