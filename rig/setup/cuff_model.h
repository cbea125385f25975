// What the controller knows of the cuff, its pump and its valves.
//
// Pressure alone cannot give a flow in mL/s. So a flow is stated as the rate, in mmHg/s, that it
// would give this cuff at 100 mmHg. With B in the bladder, S at the sensor, and W the part of B
// that is due to warm air, all in mmHg:
//   flow  = pump(drive, S) - (bleed opening + dump) sqrt(S / 100)
//   S     = B + hose_s flow
//   rise  = stiffness(B) (flow - leak B / 100)
//   dB/dt = rise - W / cooling_s
//   dW/dt = cooling_share rise - W / cooling_s
#ifndef RIG_SETUP_CUFF_MODEL_H
#define RIG_SETUP_CUFF_MODEL_H

#include "common/config.h"

#define CUFF_RATED_MMHG 100.0
#define CUFF_VALVE_LAG_S 0.02 // a small solenoid's, with the wait for its output's turn

// The pressures at which the stiffness is known, closest where a slack cuff changes most.
enum { CUFF_KNOTS = 8, CUFF_RATED_KNOT = 6 };
extern const double cuff_knots_mmhg[CUFF_KNOTS];

struct cuff_model {
    double inflate_mmhg_s, inflate_droop_per_s; // at full drive, flow = inflate - droop S
    double inflate_threshold, inflate_lag_s;    // the drive at which it starts, and its lag

    double bleed_mmhg_s;                // fully open, at 100 mmHg
    double bleed_threshold, bleed_full; // the drives between which it opens
    double bleed_power;                 // of its curve between them
    double bleed_least;                 // the opening of a pulsed valve's shortest pulse
    double bleed_backlash;              // the drive by which it trails, either way
    double bleed_assist;                // the drive that 100 mmHg more is worth

    double dump_mmhg_s, leak_mmhg_s; // at 100 mmHg; 0 if unknown
    double hose_s;
    double cooling_share, cooling_s;
    double stiffness[CUFF_KNOTS]; // as shares of that at 100 mmHg
};

void cuff_model_read(struct cuff_model *model, struct section section);
void cuff_model_write(const struct cuff_model *model, struct settings *section);

// The rest is arithmetic, for the tick.
double cuff_stiffness(const struct cuff_model *model, double bladder_mmhg);
// A valve's flow as a share of its flow at 100 mmHg.
double cuff_orifice(double sensor_mmhg);
double cuff_full_pump_flow(const struct cuff_model *model, double sensor_mmhg);
// From a drive to a share of the full flow, and back. Backlash is left to the caller.
double cuff_pump_share(const struct cuff_model *model, double drive);
double cuff_pump_drive(const struct cuff_model *model, double share);
double cuff_bleed_opening(const struct cuff_model *model, double drive, double sensor_mmhg);
double cuff_bleed_drive(const struct cuff_model *model, double opening, double sensor_mmhg);

enum cuff_path { CUFF_BY_PUMP, CUFF_BY_BLEED, CUFF_BY_DUMP, CUFF_BY_BOTH_VALVES };
// The largest flow through the hose. Positive either way.
double cuff_most_flow(const struct cuff_model *model, enum cuff_path path, double bladder_mmhg);
// The rate that this flow keeps up, once the air's temperature has stopped changing.
double cuff_most_rate(const struct cuff_model *model, enum cuff_path path, double bladder_mmhg);
// How long a sealed cuff goes on changing after a move, beside its leak.
double cuff_settling_s(const struct cuff_model *model);

#endif
