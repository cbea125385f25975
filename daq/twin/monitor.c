// The simulated monitor's pneumatics and cycle. Its numbers are plausible for a home monitor. A
// sound one passes the pneumatic tests at their default limits, and each defect fails one check.
#include "daq/twin/monitor.h"

#include "common/units.h"

// The cycle.
struct mode_of_use {
    double first_top_mmhg, second_top_mmhg; // the second if the first was too low
    double bottom_mmhg;
    double cut_off_mmhg, give_up_s; // a little short of what the tests allow
};
static const struct mode_of_use adult = {
    .first_top_mmhg = 180,
    .second_top_mmhg = 240,
    .bottom_mmhg = 35,
    .cut_off_mmhg = 290,
    .give_up_s = 150,
};
static const struct mode_of_use neonatal = {
    .first_top_mmhg = 100,
    .second_top_mmhg = 135,
    .bottom_mmhg = 10,
    .cut_off_mmhg = 145,
    .give_up_s = 80,
};
#define STEP_MMHG 7.0
#define DWELL_S 2.6     // on each step: two beats at 46 bpm
#define SETTLING_S 0.05 // after a step, before its samples are trusted

// The sensor.
#define NOISE_MMHG 0.02
#define SENSOR_LAG_S 0.015
#define SLOW_LAG_S 0.7

// The parts for a rigid cuff of the usual size.
#define USUAL_CUFF_ML 200.0
#define SIZED_AT_MMHG 100.0
#define PUMP_ML_S 6.0
#define TOP_UP_SLOWDOWN 10 // of the pump, while it only keeps the cuff up
#define BLEED_ML_S 0.8     // a governed valve: 3 mmHg/s
#define STEP_VALVE_ML_S 9.0
#define EXHAUST_ML_S 20.0
#define LEAK_ML_S 0.003

// The defects.
#define SLOW_EXHAUST_ML_S 3.0
#define BAD_LEAK_ML_S 0.03
#define BAD_MANOMETER_GAIN 1.04  // the test allows 2 %
#define FAST_DEFLATION_HASTE 2.2 // 6.6 mmHg/s; the test allows 4
#define ERRATIC_SD_MMHG 6.0

static bool has(const struct twin_monitor *monitor, enum monitor_defect defect)
{
    return monitor->settings.defects & (1U << defect);
}

static const struct mode_of_use *mode_of(const struct twin_monitor *monitor)
{
    return monitor->settings.neonatal ? &neonatal : &adult;
}

// The air that a slow change of pressure takes, as a multiple of the usual cuff's.
static double cuff_size(const struct twin_monitor *monitor, double mmhg)
{
    return bladder_equivalent_ml(&monitor->cuff, mmhg, 1) / USUAL_CUFF_ML;
}

// A real cuff comes with a monitor that was made for it. A rigid volume is a test load, which gets
// the usual monitor for the limb, whatever the rig file makes its size.
void twin_monitor_init(struct twin_monitor *monitor, struct twin_monitor_settings settings,
                       const struct air *air, double limb_size)
{
    *monitor = (struct twin_monitor){
        .settings = settings,
        .cuff = air->cuff,
        .trace = {.stepped = settings.stepped, .neonatal = settings.neonatal},
        .display = monitor_firmware_error("no cycle was run"),
    };
    if (air->rigid)
        monitor->cuff.volume_ml = USUAL_CUFF_ML * limb_size;
    monitor->size = cuff_size(monitor, SIZED_AT_MMHG);
}

// Like a button, an order acts once, as it is given.
static void obey(struct twin_monitor *monitor, enum monitor_order order)
{
    if (order == monitor->last_order)
        return;
    if (order == MONITOR_MEASURE && monitor->state == WAITING) {
        monitor->state = INFLATING;
        monitor->trace.top_mmhg = mode_of(monitor)->first_top_mmhg;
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
    bool high_enough = monitor_firmware_read(&monitor->trace, display);
    if (!high_enough && monitor->trace.top_mmhg < mode_of(monitor)->second_top_mmhg) {
        monitor->state = INFLATING;
        monitor->trace.top_mmhg = mode_of(monitor)->second_top_mmhg;
    } else if (isnan(display->pulse_bpm)) {
        monitor->state = RETRYING;
    } else {
        monitor->state = WAITING;
    }
    // A sound monitor draws too, so that the defect changes nothing else in the run.
    double scatter_mmhg = has(monitor, DEFECT_ERRATIC) ? ERRATIC_SD_MMHG : 0;
    display->sbp = round(display->sbp + scatter_mmhg * random_normal(noise));
    display->dbp = round(display->dbp + scatter_mmhg * random_normal(noise));
}

// Dwells, and then opens the valve until the cuff is one step lower. Returns the flow out, in mL/s.
static double step_down(struct twin_monitor *monitor, double haste, double cuff_mmhg)
{
    if (monitor->dwell_s >= DWELL_S) {
        monitor->step_mmhg = monitor->slow_mmhg - STEP_MMHG * haste;
        monitor->dwell_s = 0;
    }
    if (monitor->dwell_s == 0 && monitor->sensed_mmhg > monitor->step_mmhg)
        return air_orifice_flow(monitor->size * STEP_VALVE_ML_S, cuff_mmhg);
    monitor->dwell_s += TICK_S;
    return 0;
}

static void keep_sample(struct twin_monitor *monitor)
{
    struct monitor_trace *trace = &monitor->trace;
    if (monitor->ticks % MONITOR_SAMPLE_TICKS != 0 || trace->count == MONITOR_MOST_SAMPLES)
        return;
    trace->steady[trace->count] = !trace->stepped || monitor->dwell_s > SETTLING_S;
    trace->mmhg[trace->count] = monitor->sensed_mmhg;
    trace->count++;
}

// Returns the flow out, in mL/s.
static double deflate(struct twin_monitor *monitor, double cuff_mmhg, gsl_rng *noise)
{
    double haste = has(monitor, DEFECT_FAST_DEFLATION) ? FAST_DEFLATION_HASTE : 1;
    double flow_ml_s;
    if (monitor->settings.stepped)
        flow_ml_s = step_down(monitor, haste, cuff_mmhg);
    else // the governor opens as the cuff slackens
        flow_ml_s = BLEED_ML_S * haste * cuff_size(monitor, monitor->slow_mmhg);
    keep_sample(monitor);
    if (monitor->sensed_mmhg < mode_of(monitor)->bottom_mmhg)
        finish_deflation(monitor, noise);
    return flow_ml_s;
}

// Returns the flow in, in mL/s.
static double inflate(struct twin_monitor *monitor, double cuff_mmhg)
{
    if (monitor->sensed_mmhg >= monitor->trace.top_mmhg) {
        monitor->state = DEFLATING;
        monitor->trace.count = 0;
        monitor->dwell_s = TICK_S; // it starts with a dwell, not a step
    }
    return air_pump_flow(monitor->size * PUMP_ML_S, cuff_mmhg);
}

static double exhaust_ml_s(const struct twin_monitor *monitor, double cuff_mmhg)
{
    if (has(monitor, DEFECT_SLOW_EXHAUST))
        return air_orifice_flow(monitor->size * SLOW_EXHAUST_ML_S, cuff_mmhg);
    return air_orifice_flow(monitor->size * EXHAUST_ML_S, cuff_mmhg);
}

static double leak_ml_s(const struct twin_monitor *monitor, double cuff_mmhg)
{
    if (has(monitor, DEFECT_LEAK))
        return air_orifice_flow(monitor->size * BAD_LEAK_ML_S, cuff_mmhg);
    return air_orifice_flow(monitor->size * LEAK_ML_S, cuff_mmhg);
}

// Returns the flow into the cuff, in mL/s.
static double run_parts(struct twin_monitor *monitor, double cuff_mmhg, gsl_rng *noise)
{
    double flow_ml_s = -leak_ml_s(monitor, cuff_mmhg);
    switch (monitor->state) {
    case WAITING:
        flow_ml_s -= exhaust_ml_s(monitor, cuff_mmhg);
        break;
    case SERVICING:
        break;
    case INFLATING:
        flow_ml_s += inflate(monitor, cuff_mmhg);
        break;
    case DEFLATING:
        flow_ml_s -= deflate(monitor, cuff_mmhg, noise);
        break;
    case RETRYING:
        if (monitor->sensed_mmhg < mode_of(monitor)->bottom_mmhg)
            flow_ml_s += monitor->size * PUMP_ML_S / TOP_UP_SLOWDOWN;
        break;
    }
    return flow_ml_s;
}

static void sense(struct twin_monitor *monitor, double cuff_mmhg, gsl_rng *noise)
{
    // Its firmware allows for the drop that its own flow makes along the hose.
    double raw_mmhg = cuff_mmhg - monitor->cuff.hose_mmhg_s_ml * monitor->flow_ml_s;
    if (has(monitor, DEFECT_MANOMETER))
        raw_mmhg *= BAD_MANOMETER_GAIN;
    raw_mmhg += NOISE_MMHG * random_normal(noise);
    lag_step(&monitor->sensed_mmhg, raw_mmhg, TICK_S / SENSOR_LAG_S);
    lag_step(&monitor->slow_mmhg, raw_mmhg, TICK_S / SLOW_LAG_S);
}

static bool is_overdue(const struct twin_monitor *monitor)
{
    if (monitor->state == WAITING || monitor->state == SERVICING)
        return false;
    return (double)monitor->ticks * TICK_S > mode_of(monitor)->give_up_s &&
           !has(monitor, DEFECT_NO_TIME_LIMIT);
}

static void enforce_limits(struct twin_monitor *monitor, double cuff_mmhg)
{
    if (is_overdue(monitor)) {
        if (monitor->state != RETRYING) // which already shows its own error
            monitor->display.error = "E3: out of time";
        monitor->state = WAITING;
    }
    // The cut-off has a pressure switch of its own.
    if (cuff_mmhg > mode_of(monitor)->cut_off_mmhg && !has(monitor, DEFECT_NO_CUT_OFF))
        monitor->state = WAITING;
}

double twin_monitor_step(struct twin_monitor *monitor, enum monitor_order order, double cuff_mmhg,
                         gsl_rng *noise)
{
    sense(monitor, cuff_mmhg, noise);
    obey(monitor, order);
    enforce_limits(monitor, cuff_mmhg);
    monitor->ticks++;
    monitor->display.manometer_mmhg = NAN;
    if (monitor->state == SERVICING)
        monitor->display.manometer_mmhg = round(monitor->slow_mmhg);
    monitor->flow_ml_s = run_parts(monitor, cuff_mmhg, noise);
    return monitor->flow_ml_s;
}
