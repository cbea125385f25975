// The air in the cuff, tick by tick: what its pressure is, and the drives that change it at a rate.
#ifndef RIG_TASKS_CUFF_AIR_H
#define RIG_TASKS_CUFF_AIR_H

#include "daq/daq.h"
#include "daq/pulse_width.h"
#include "rig/setup/cuff_model.h"
#include "rig/tasks/cuff_softening.h"

#define CUFF_DUMP_REMEDY                                                                           \
    "the cuff does not empty; check that the dump valve opens and the air pump stops"

enum {
    LONGEST_BEAT_TICKS = 3000,             // 20 beats a minute
    CUFF_PULSE_TICKS = PULSE_PERIOD_TICKS, // the dither and the pulsed dump keep a solenoid's time
};

// Starts from {0}. All pressures are in mmHg.
struct cuff_air {
    double hose_drop_mmhg; // the sensor less the bladder, from the rig's own flow
    double bladder_mmhg;   // with the pulse, but not the ripple of the pump or a pulsed valve
    double level_mmhg;     // the bladder without the pulse
    double warmth_mmhg;    // what a sealed cuff will lose as its air cools
    double dump_pulsed_s;  // for which the dump valve has had to help

    double stiffness;                     // at the level, with the artery
    double asked_pump, asked_vent;        // flows, as in the model
    double pump_flow, vent_flow;          // the same, after their lags
    double predicted_mmhg;                // by the model alone
    double surprises[LONGEST_BEAT_TICKS]; // measured less predicted, over the last beat
    double surprise_sum;
    size_t slot, ticks;
    struct cuff_softening softening;
};

struct cuff_request {
    double rate_mmhg_s;
    double trim_mmhg_s; // added to make up for the model's error, so it is not expected to show
    bool may_pump, may_bleed;
    bool may_dump;       // in pulses, for what the open bleed valve cannot pass
    bool keep_pump_fast; // and bleed what it gives too much
};

// Call first in every tick. `beat_s` must not change.
void cuff_air_observe(struct cuff_air *air, const struct cuff_model *model, double beat_s,
                      double sensor_mmhg, double artery_mmhg);
// Then at most one of these. With none, the cuff is taken as sealed.
void cuff_air_drive(struct cuff_air *air, const struct cuff_model *model,
                    struct cuff_request request, struct outputs *outputs);
// Holds the valves at the opening that would pass this flow at 100 mmHg.
void cuff_air_bleed(struct cuff_air *air, const struct cuff_model *model, double rated_flow,
                    struct outputs *outputs);
void cuff_air_dump(struct cuff_air *air, const struct cuff_model *model, double sensor_mmhg);

// The flow that would give this rate now; negative to vent.
double cuff_air_flow_for(const struct cuff_air *air, const struct cuff_model *model,
                         double rate_mmhg_s);
// The swing that is added to the bleed valve's drive, either way.
double cuff_dither(const struct cuff_model *model);

#endif
