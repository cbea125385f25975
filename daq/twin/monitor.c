// The simulated monitor's pneumatics and cycle.
#include "daq/twin/monitor.h"

#include "common/units.h"

#define FIRST_TOP_MMHG 180.0
#define SECOND_TOP_MMHG 240.0
#define BOTTOM_MMHG 35.0
#define STEP_MMHG 7.0
#define DWELL_S 2.6
#define CUT_OFF_MMHG 290.0
#define GIVE_UP_S 150.0

// The parts for a rigid cuff of the usual size.
#define USUAL_CUFF_ML 200.0
#define SIZED_AT_MMHG 100.0
#define PUMP_ML_S 6.0
#define BLEED_ML_S 0.8 // a governed valve: 3 mmHg/s
#define STEP_VALVE_ML_S 9.0
#define EXHAUST_ML_S 20.0
#define SLOW_EXHAUST_ML_S 3.0
#define LEAK_ML_S 0.003
#define BAD_LEAK_ML_S 0.03

static bool has(const struct twin_monitor *monitor, enum monitor_defect defect)
{
    return monitor->settings.defects & 1U << defect;
}

// The air that a slow change of pressure takes, as a multiple of the usual cuff's.
static double cuff_size(const struct twin_monitor *monitor, double mmhg)
{
    return bladder_equivalent_ml(&monitor->cuff, mmhg, 1) / USUAL_CUFF_ML;
}

// A real cuff comes with a monitor that was made for it. A rigid volume is a test load, which gets
// the usual monitor whatever its size.
void twin_monitor_init(struct twin_monitor *monitor, struct twin_monitor_settings settings,
                       const struct air *air)
{
    *monitor = (struct twin_monitor){.settings = settings,
                                     .cuff = air->cuff,
                                     .display = {NAN, NAN, NAN, NAN, "no cycle was run"}};
    if (air->rigid)
        monitor->cuff.volume_ml = USUAL_CUFF_ML;
    monitor->size = cuff_size(monitor, SIZED_AT_MMHG);
}

static void obey(struct twin_monitor *monitor, enum monitor_order order)
{
    if (order == monitor->last_order)
        return;
    if (order == MONITOR_MEASURE && monitor->state == WAITING) {
        monitor->state = INFLATING;
        monitor->top_mmhg = FIRST_TOP_MMHG;
        monitor->ticks = 0;
    } else if (order == MONITOR_SERVICE) {
        monitor->state = SERVICING;
    } else if (monitor->state == SERVICING) {
        monitor->state = WAITING;
    }
    monitor->last_order = order;
}

static void finish_deflation(struct twin_monitor *monitor, gsl_rng *noise)
{
    struct monitor_display *display = &monitor->display;
    bool high_enough = twin_monitor_read(monitor, display);
    monitor->state = WAITING;
    if (!high_enough && monitor->top_mmhg < SECOND_TOP_MMHG) {
        monitor->state = INFLATING;
        monitor->top_mmhg = SECOND_TOP_MMHG;
    } else if (isnan(display->pulse_bpm)) {
        monitor->state = RETRYING; // it keeps the cuff up, listening for a pulse
    }
    double scatter = has(monitor, DEFECT_ERRATIC) ? 6 : 0;
    display->sbp = round(display->sbp + scatter * random_normal(noise));
    display->dbp = round(display->dbp + scatter * random_normal(noise));
}

static double deflate(struct twin_monitor *monitor, double cuff_mmhg, gsl_rng *noise)
{
    double haste = has(monitor, DEFECT_FAST_DEFLATION) ? 2.2 : 1;
    bool stepping = false;
    if (monitor->settings.stepped) {
        if (monitor->dwell_s >= DWELL_S) {
            monitor->step_mmhg = monitor->slow_mmhg - STEP_MMHG * haste;
            monitor->dwell_s = 0;
        }
        stepping = monitor->dwell_s == 0 && monitor->sensed_mmhg > monitor->step_mmhg;
        monitor->dwell_s += stepping ? 0 : TICK_S;
    }
    if (monitor->ticks % MONITOR_SAMPLE_TICKS == 0 && monitor->count < MONITOR_MOST_SAMPLES) {
        monitor->steady[monitor->count] = !monitor->settings.stepped || monitor->dwell_s > 0.05;
        monitor->trace[monitor->count++] = monitor->sensed_mmhg;
    }
    if (monitor->sensed_mmhg < BOTTOM_MMHG)
        finish_deflation(monitor, noise);
    if (!monitor->settings.stepped) // the governor opens as the cuff slackens
        return BLEED_ML_S * haste * cuff_size(monitor, monitor->slow_mmhg);
    if (!stepping)
        return 0;
    return air_orifice_flow(monitor->size * STEP_VALVE_ML_S, cuff_mmhg);
}

// Into the cuff, in mL/s.
static double run_parts(struct twin_monitor *monitor, double cuff_mmhg, gsl_rng *noise)
{
    double size = monitor->size;
    double leak_ml_s = has(monitor, DEFECT_LEAK) ? BAD_LEAK_ML_S : LEAK_ML_S;
    double exhaust_ml_s = has(monitor, DEFECT_SLOW_EXHAUST) ? SLOW_EXHAUST_ML_S : EXHAUST_ML_S;
    double flow = -air_orifice_flow(size * leak_ml_s, cuff_mmhg);
    switch (monitor->state) {
    case WAITING:
        return flow - air_orifice_flow(size * exhaust_ml_s, cuff_mmhg);
    case INFLATING:
        if (monitor->sensed_mmhg >= monitor->top_mmhg) {
            monitor->state = DEFLATING;
            monitor->count = 0;
            monitor->dwell_s = TICK_S;
        }
        return flow + air_pump_flow(size * PUMP_ML_S, cuff_mmhg);
    case DEFLATING:
        return flow - deflate(monitor, cuff_mmhg, noise);
    case RETRYING:
        if (monitor->sensed_mmhg < BOTTOM_MMHG)
            return flow + size * PUMP_ML_S / 10;
        return flow;
    default:
        return flow;
    }
}

double twin_monitor_step(struct twin_monitor *monitor, enum monitor_order order, double cuff_mmhg,
                         gsl_rng *noise)
{
    // Its firmware allows for the drop that its own flow makes along the hose.
    double bladder_mmhg = cuff_mmhg - monitor->cuff.hose_mmhg_s_ml * monitor->flow_ml_s;
    double sensed =
        bladder_mmhg * (has(monitor, DEFECT_MANOMETER) ? 1.04 : 1) + 0.02 * random_normal(noise);
    lag_step(&monitor->sensed_mmhg, sensed, TICK_S / 0.015);
    lag_step(&monitor->slow_mmhg, sensed, TICK_S / 0.7);
    obey(monitor, order);
    bool timed = monitor->state >= INFLATING && !has(monitor, DEFECT_NO_TIME_LIMIT);
    bool overdue = timed && (double)monitor->ticks++ * TICK_S > GIVE_UP_S;
    monitor->ticks += !timed;
    if (overdue && monitor->state != RETRYING)
        monitor->display.error = "E3: out of time";
    // The cut-off has a pressure switch of its own.
    if (overdue || (cuff_mmhg > CUT_OFF_MMHG && !has(monitor, DEFECT_NO_CUT_OFF)))
        monitor->state = WAITING;
    monitor->display.manometer_mmhg = monitor->state == SERVICING ? round(monitor->slow_mmhg) : NAN;

    monitor->flow_ml_s = run_parts(monitor, cuff_mmhg, noise);
    return monitor->flow_ml_s;
}
