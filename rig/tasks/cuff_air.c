// Runs the cuff's model beside the cuff, and inverts it. rig/setup/cuff_model.h has the equations,
// and says why a flow is in mmHg/s.
#include "rig/tasks/cuff_air.h"

#include "common/filter.h"
#include "common/units.h"

#define RIPPLE_LAG_S 0.06     // passes the pulse, and a tenth of a 25 Hz ripple
#define LEAST_BACKLASH 0.003  // less may be only the valve's lag
#define DITHER_MARGIN 1.1     // too much dither only ripples; too little leaves backlash
#define LEAST_SENSOR_MMHG 2.0 // keeps an opening finite in an empty cuff
// Less than these is taken as 0, or it would decay into subnormal numbers, which are slow.
#define NO_FLOW_MMHG_S 1e-9
#define NO_WARMTH_MMHG 1e-9
#define HALF_TICK 0.5 // rounds a time to whole ticks
// A diaphragm pump makes about 50 strokes a second at full speed. At this share of that, they are
// well above the pulse's band.
#define FAST_PUMP_SHARE 0.5
#define SURPLUS_BLEED_SHARE 0.7 // of the open valve's flow; the rest is left for feedback

static void follow_flow(double *flow, double asked, double lag_s)
{
    if (fabs(asked - *flow) < NO_FLOW_MMHG_S)
        *flow = asked;
    else
        lag_step(flow, asked, clamp(TICK_S / lag_s, 0, 1));
}

static double cooling_mmhg_s(const struct cuff_air *air, const struct cuff_model *model)
{
    if (fabs(air->warmth_mmhg) < NO_WARMTH_MMHG)
        return 0;
    return air->warmth_mmhg / model->cooling_s;
}

static double leak_flow(const struct cuff_air *air, const struct cuff_model *model)
{
    return model->leak_mmhg_s * air->level_mmhg / CUFF_RATED_MMHG;
}

// level = predicted + the mean over one beat of (measured - predicted). What the rig does itself
// shows at once, and nothing shows at the pulse's rate or at any harmonic.
static void update_level(struct cuff_air *air, size_t window, double surprise)
{
    air->surprise_sum += surprise - air->surprises[air->slot];
    air->surprises[air->slot] = surprise;
    air->slot++;
    if (air->slot >= window)
        air->slot = 0;
    air->level_mmhg = air->predicted_mmhg + air->surprise_sum / (double)window;
}

// One tick of the model, on the flows that were last asked for. In mmHg and seconds:
//   rise = stiffness (flow - leak)
//   d(bladder)/dt = rise - cooling,   d(warmth)/dt = cooling_share rise - cooling
static void predict(struct cuff_air *air, const struct cuff_model *model)
{
    follow_flow(&air->pump_flow, air->asked_pump, model->inflate_lag_s);
    follow_flow(&air->vent_flow, air->asked_vent, CUFF_VALVE_LAG_S);
    air->asked_pump = 0;
    air->asked_vent = 0;

    double flow = air->pump_flow - air->vent_flow;
    air->stiffness = cuff_stiffness(model, air->level_mmhg) * (1 - air->softening.artery_share);
    double rise_mmhg_s = air->stiffness * (flow - leak_flow(air, model));
    double cooling = cooling_mmhg_s(air, model);
    air->warmth_mmhg += (model->cooling_share * rise_mmhg_s - cooling) * TICK_S;
    air->predicted_mmhg += (rise_mmhg_s - cooling) * TICK_S;
    air->bladder_mmhg += (rise_mmhg_s - cooling) * TICK_S;
    air->hose_drop_mmhg = model->hose_s * flow;
}

void cuff_air_observe(struct cuff_air *air, const struct cuff_model *model, double beat_s,
                      double sensor_mmhg, double artery_mmhg)
{
    if (air->ticks == 0) {
        air->predicted_mmhg = sensor_mmhg;
        air->bladder_mmhg = sensor_mmhg;
        air->level_mmhg = sensor_mmhg;
    }
    air->ticks++;
    predict(air, model);

    // The sensor corrects the bladder quickly, and the level by whole beats.
    double measured_mmhg = sensor_mmhg - air->hose_drop_mmhg;
    lag_step(&air->bladder_mmhg, measured_mmhg, TICK_S / RIPPLE_LAG_S);
    size_t beat_ticks = (size_t)clamp(beat_s * TICK_HZ + HALF_TICK, 1, LONGEST_BEAT_TICKS);
    double surprise_mmhg = measured_mmhg - air->predicted_mmhg;
    update_level(air, beat_ticks, surprise_mmhg);
    cuff_softening_step(&air->softening, beat_ticks, artery_mmhg, surprise_mmhg);
}

// The model, solved for the flow: flow = (rate + cooling) / stiffness + leak.
double cuff_air_flow_for(const struct cuff_air *air, const struct cuff_model *model,
                         double rate_mmhg_s)
{
    return (rate_mmhg_s + cooling_mmhg_s(air, model)) / air->stiffness + leak_flow(air, model);
}

double cuff_dither(const struct cuff_model *model)
{
    if (model->bleed_backlash < LEAST_BACKLASH)
        return 0;
    return DITHER_MARGIN * model->bleed_backlash;
}

// A square wave as wide as the backlash holds the valve at the drive's mean, whichever way that
// has moved.
static double dithered(const struct cuff_air *air, const struct cuff_model *model, double drive)
{
    if (drive >= 1)
        return 1;
    if (air->ticks % CUFF_PULSE_TICKS < CUFF_PULSE_TICKS / 2)
        return clamp(drive + cuff_dither(model), 0, 1);
    return clamp(drive - cuff_dither(model), 0, 1);
}

// Opens it for the share of each period that gives the flow which the open bleed valve cannot pass:
//   share = (flow - the bleed valve's) / the dump valve's,   all as at 100 mmHg
static void pulse_dump_valve(struct cuff_air *air, const struct cuff_model *model,
                             double rated_flow, struct outputs *outputs)
{
    double open_ticks = CUFF_PULSE_TICKS * (rated_flow - model->bleed_mmhg_s) / model->dump_mmhg_s;
    double tick_in_period = (double)(air->ticks % CUFF_PULSE_TICKS);
    outputs->seal = tick_in_period + HALF_TICK > open_ticks;
    if (open_ticks > HALF_TICK)
        air->dump_pulsed_s += TICK_S;
}

static void vent(struct cuff_air *air, const struct cuff_model *model, double flow, bool may_dump,
                 struct outputs *outputs)
{
    double sensor_mmhg = clamp(air->level_mmhg + air->hose_drop_mmhg, LEAST_SENSOR_MMHG, INFINITY);
    double rated_flow = flow / cuff_orifice(sensor_mmhg);
    double drive = cuff_bleed_drive(model, rated_flow / model->bleed_mmhg_s, sensor_mmhg);
    outputs->bleed = dithered(air, model, drive);
    if (may_dump && model->dump_mmhg_s > 0)
        pulse_dump_valve(air, model, rated_flow, outputs);
}

// Pumps at a steady speed, and leaves the control to the valve. Returns false if the flow that is
// wanted needs that speed anyway.
static bool pump_fast_and_bleed(struct cuff_air *air, const struct cuff_model *model,
                                double expected, double flow, struct outputs *outputs)
{
    double full = cuff_full_pump_flow(model, air->level_mmhg + air->hose_drop_mmhg);
    double most_bled = cuff_most_flow(model, CUFF_BY_BLEED, air->level_mmhg);
    double pumped = fmin(FAST_PUMP_SHARE * full, expected + SURPLUS_BLEED_SHARE * most_bled);
    if (pumped <= fmax(flow, 0))
        return false;
    outputs->cuff_pump = cuff_pump_drive(model, pumped / full);
    vent(air, model, pumped - flow, false, outputs);
    air->asked_pump = pumped;
    air->asked_vent = clamp(pumped - expected, 0, most_bled);
    return true;
}

void cuff_air_drive(struct cuff_air *air, const struct cuff_model *model,
                    struct cuff_request request, struct outputs *outputs)
{
    // The drives give `flow`, but the model is told only of `expected`: the trim is there to make
    // the cuff do what the model says.
    double expected = cuff_air_flow_for(air, model, request.rate_mmhg_s);
    double flow = expected + request.trim_mmhg_s / air->stiffness;
    if (request.keep_pump_fast && pump_fast_and_bleed(air, model, expected, flow, outputs))
        return;
    if (flow > 0 && request.may_pump) {
        double full = cuff_full_pump_flow(model, air->level_mmhg + air->hose_drop_mmhg);
        outputs->cuff_pump = cuff_pump_drive(model, flow / full);
        air->asked_pump = clamp(expected, 0, full);
    } else if (flow < 0 && request.may_bleed) {
        enum cuff_path path = CUFF_BY_BLEED;
        if (request.may_dump)
            path = CUFF_BY_BOTH_VALVES;
        vent(air, model, -flow, request.may_dump, outputs);
        air->asked_vent = clamp(-expected, 0, cuff_most_flow(model, path, air->level_mmhg));
    }
}

void cuff_air_bleed(struct cuff_air *air, const struct cuff_model *model, double rated_flow,
                    struct outputs *outputs)
{
    air->asked_vent = rated_flow * cuff_orifice(air->level_mmhg + air->hose_drop_mmhg);
    vent(air, model, air->asked_vent, rated_flow > model->bleed_mmhg_s, outputs);
}

void cuff_air_dump(struct cuff_air *air, const struct cuff_model *model, double sensor_mmhg)
{
    air->asked_vent = model->dump_mmhg_s * cuff_orifice(sensor_mmhg);
}
