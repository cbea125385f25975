// Joins the twin's parts, one tick at a time, and injects faults.
#include "daq/twin/twin.h"

#include "common/memory.h"
#include "common/text.h"
#include "common/units.h"
#include "daq/pacer.h"
#include "daq/twin/air.h"
#include "daq/twin/films.h"
#include "daq/twin/hydraulics.h"
#include "daq/twin/inlet.h"
#include "daq/twin/sensors.h"
#include "daq/twin/tonometer.h"
#include "daq/twin/wrap.h"

#include <stdatomic.h>

// The numbers here are plausible values.
#define HOSE_MMHG_S_ML 0.02      // between the pump's sensor and the manifold
#define SLOW_TICKS 10            // drift is updated this often
#define BYPASS_DRIFT_PACE 0.7    // of the supply's, so that the two do not keep in step
#define MOTION_RATED_MMHG 100.0  // in the cuff, where motion has its stated size
#define REGULATOR_BAND_MMHG 20.0 // the shortfall at which its pump is at full drive

// What the faults do.
#define DRY_PUMP_SHARE 0.02 // of its head or displacement, once the prime is lost
#define DRY_PUMP_LAG_S 0.2
#define BURST_TUBE_MMHG_S_ML 0.03
#define LOOSE_CUFF_MMHG_MIN 2e4
#define DUMP_STICKS_ABOVE_MMHG 5.0
#define CATHETER_DRIFT_MMHG_S 10.0
#define CATHETER_DRIFT_MOST_MMHG 30.0
#define MODBUS_STALE_S 0.5

// The channels to which tap_pressures() and sense_arm() give a value, and the rest.
#define TAPPED_CHANNELS                                                                            \
    (CHANNEL_BIT(CHANNEL_CATHETER) | CHANNEL_BIT(CHANNEL_CUFF) | CHANNEL_BIT(CHANNEL_PUMP) |       \
     CHANNEL_BIT(CHANNEL_PROXIMAL) | CHANNEL_BIT(CHANNEL_DISTAL))
#define UNSIMULATED_CHANNELS CHANNEL_BIT(CHANNEL_CURRENT) // it comes as the scan's supply_a
_Static_assert(TAPPED_CHANNELS == PRESSURE_CHANNELS, "every pressure is read, so each needs a tap");
_Static_assert((TWIN_CHANNELS | UNSIMULATED_CHANNELS) == CHANNEL_BIT(CHANNEL_COUNT) - 1,
               "give the new channel a value, or list it as not simulated");
_Static_assert(CHANNEL_PIEZO_ARTERY + FILM_BICEPS == CHANNEL_PIEZO_BICEPS &&
                   CHANNEL_PIEZO_ARTERY + FILM_TRICEPS == CHANNEL_PIEZO_TRICEPS,
               "films_sense() fills three channels in a row");

struct twin {
    struct daq daq;
    struct twin_settings settings;
    uint64_t bench_seed;
    struct daq_acquisition acquisition;
    size_t ticks;
    double first_fault_s;
    gsl_rng *noise;
    struct pacer pacer;
    struct outputs outputs;
    double head_mmhg; // the reservoir's, at the artery
    struct hydraulics water;
    struct artery artery;
    struct artery_state lumen;
    struct inlet inlet;
    struct air air;
    struct sway sway;
    struct films films;
    struct tonometer tonometer;
    struct twin_monitor monitor;
    struct sensors sensors;
    uint32_t last_catheter_count;
    double truth[CHANNEL_COUNT];
    // Dials, which another thread may look at while the tick runs:
    _Atomic double line_gauge_mmhg, cuff_gauge_mmhg, manometer_mmhg;
};

static double clock_s(const struct twin *twin)
{
    return twin->acquisition.clock_s + (double)twin->ticks * TICK_S;
}

// How long the fault has lasted; negative before it.
static double fault_age_s(const struct twin *twin, enum fault_kind kind)
{
    return clock_s(twin) - twin->settings.fault_at_s[kind];
}

static bool has_fault(const struct twin *twin, enum fault_kind kind)
{
    return fault_age_s(twin, kind) >= 0;
}

static bool twin_start(struct daq *daq, const struct daq_acquisition *acquisition,
                       struct error *error)
{
    (void)error;
    struct twin *twin = (struct twin *)daq;
    twin->acquisition = *acquisition;
    twin->ticks = 0;
    twin->outputs = (struct outputs){0};
    gsl_rng_free(twin->noise);
    twin->noise = random_new(acquisition->seed, "noise");
    hydraulics_init(&twin->water, &twin->settings);
    artery_init(&twin->artery, &twin->settings, &acquisition->arm);
    twin->lumen = artery_under_cuff(&twin->artery, twin->head_mmhg, 0);
    inlet_init(&twin->inlet, &twin->artery, &twin->settings.artery, twin->head_mmhg);
    struct cuff_settings cuff = wrap_cuff(twin->settings.cuff, &acquisition->arm);
    air_init(&twin->air, &cuff, twin->lumen.volume_ml);
    twin->sway = sway_new(acquisition->arm.sway_mmhg);
    films_init(&twin->films, &acquisition->arm);
    tonometer_init(&twin->tonometer, &twin->artery, acquisition->arm.hold_down_mmhg);
    twin_monitor_init(&twin->monitor, twin->settings.monitor, &twin->air,
                      exp(acquisition->arm.physique.cuff));
    sensors_init(&twin->sensors, &twin->settings, twin->bench_seed);
    pacer_start(&twin->pacer);
    return true;
}

static void drift(struct twin *twin)
{
    const struct twin_settings *settings = &twin->settings;
    double angle_rad = TWO_PI * (double)twin->ticks * TICK_S / settings->drift.period_s;
    double supply_share = settings->drift.supply_percent / 100 * sin(angle_rad);
    double bypass_share = settings->drift.bypass_percent / 100 * sin(BYPASS_DRIFT_PACE * angle_rad);
    twin->water.motor.settings.supply_v = settings->motor.supply_v * (1 + supply_share);
    twin->water.circuit.bypass_mmhg_s_ml = settings->circuit.bypass_mmhg_s_ml * (1 + bypass_share);
}

static void break_plant(struct twin *twin, struct outputs *outputs)
{
    struct circuit_settings *circuit = &twin->water.circuit;
    if (has_fault(twin, FAULT_DRY_PUMP)) {
        double prime =
            mix(DRY_PUMP_SHARE, 1, exp(-fault_age_s(twin, FAULT_DRY_PUMP) / DRY_PUMP_LAG_S));
        circuit->head_mmhg_s2 = prime * twin->settings.circuit.head_mmhg_s2;
        twin->water.gear.ml_per_turn = prime * twin->settings.gear.ml_per_turn;
    }
    if (has_fault(twin, FAULT_BURST_TUBE))
        circuit->bypass_mmhg_s_ml = BURST_TUBE_MMHG_S_ML;
    if (has_fault(twin, FAULT_BRIDGE_STUCK)) // full on, for as long as it is enabled
        outputs->duty = 1;
    if (has_fault(twin, FAULT_PUMP_JAM))
        twin->water.motor.speed_rad_s = 0;
    if (has_fault(twin, FAULT_LOOSE_CUFF))
        twin->air.cuff.leak_mmhg_min = LOOSE_CUFF_MMHG_MIN;
    if (has_fault(twin, FAULT_CUFF_PUMP_STUCK)) {
        outputs->cuff_pump = 1;
        outputs->bleed = 0;
    }
    if (has_fault(twin, FAULT_DUMP_STUCK) && twin->air.pressure_mmhg > DUMP_STICKS_ABOVE_MMHG)
        outputs->seal = true;
}

// A slow regulator in place of the rig's own control of the valves.
static void regulate(const struct twin *twin, struct outputs *outputs)
{
    double shortfall = (outputs->cuff_mmhg - twin->air.pressure_mmhg) / REGULATOR_BAND_MMHG;
    outputs->cuff_pump = shortfall;
    outputs->bleed = twin->air.cuff.bleed_threshold - shortfall;
    outputs->seal = outputs->cuff_mmhg > 0;
}

// Gauge, where the water enters the arm.
static double inlet_mmhg(const struct twin *twin)
{
    return twin->water.arm_mmhg + twin->head_mmhg;
}

static void move_water(struct twin *twin, const struct outputs *outputs)
{
    double bladder_mmhg = twin->air.bladder.pressure_mmhg;
    hydraulics_step(&twin->water, outputs->duty, outputs->enable,
                    twin->lumen.openness / twin->water.circuit.artery_mmhg_s_ml);
    if (twin->settings.artery.draws || twin->water.has_tubing) {
        struct inlet_cuff cuff = {.pressure_mmhg = bladder_mmhg,
                                  .stiffness_mmhg_ml = air_stiffness_mmhg_ml(&twin->air)};
        twin->lumen = inlet_step(&twin->inlet, &twin->artery, &twin->water, cuff);
    } else { // the manifold's compliance hides the artery from the circuit for a tick
        twin->lumen = artery_under_cuff(&twin->artery, inlet_mmhg(twin), bladder_mmhg);
    }
    if (twin->artery.empties_beyond)
        artery_fill_beyond(&twin->artery, inlet_mmhg(twin), bladder_mmhg);
}

static void move_air(struct twin *twin, const struct outputs *outputs)
{
    struct air *air = &twin->air;
    double motion_mmhg = 0;
    if (twin->acquisition.arm.motion.kind != MOTION_NONE)
        motion_mmhg =
            films_move(&twin->films, outputs->motion, air->bladder.pressure_mmhg, twin->noise);
    if (twin->acquisition.arm.sway_mmhg > 0)
        motion_mmhg += sway_step(&twin->sway, twin->noise);
    // Motion is stated as a pressure. By Boyle's law, dV = V dp / (760 + p).
    double displaced_ml = twin->lumen.volume_ml +
                          motion_mmhg * air->motion_ml / (ATMOSPHERE_MMHG + MOTION_RATED_MMHG);
    double monitor_ml_s = 0;
    if (twin->settings.monitor.fitted)
        monitor_ml_s =
            twin_monitor_step(&twin->monitor, outputs->monitor, air->pressure_mmhg, twin->noise);
    air_step(air, outputs, monitor_ml_s, displaced_ml, twin->lumen.squeeze_ml_mmhg);
}

// Gauge pressures where each sensor is tapped in; the water's are at the artery's level.
static void tap_pressures(struct twin *twin)
{
    const struct hydraulics *water = &twin->water;
    double *truth = twin->truth;
    truth[CHANNEL_PUMP] =
        water->manifold_mmhg + HOSE_MMHG_S_ML * water->flow_ml_s + twin->head_mmhg;
    truth[CHANNEL_PROXIMAL] = inlet_mmhg(twin);
    truth[CHANNEL_DISTAL] = water->arm_mmhg * clamp(twin->lumen.openness, 0, 1) + twin->head_mmhg;
    truth[CHANNEL_CATHETER] = truth[CHANNEL_PROXIMAL];
    if (twin->settings.catheter.under_cuff) // halfway along the narrowing, and so down its drop
        truth[CHANNEL_CATHETER] = (truth[CHANNEL_PROXIMAL] + truth[CHANNEL_DISTAL]) / 2;
    truth[CHANNEL_CUFF] = twin->air.pressure_mmhg;
}

// The films and the tonometer cost time, so they run only if they are read.
static void sense_arm(struct twin *twin)
{
    double *truth = twin->truth;
    if (twin->acquisition.channels & PIEZO_CHANNELS)
        films_sense(&twin->films, twin->air.bladder.pressure_mmhg, twin->lumen.volume_ml,
                    twin->noise, &truth[CHANNEL_PIEZO_ARTERY]);
    if (twin->acquisition.channels & TONOMETER_CHANNELS) {
        struct tonometer_volts volts =
            tonometer_step(&twin->tonometer, &twin->artery, inlet_mmhg(twin), twin->noise);
        truth[CHANNEL_TONOMETER] = volts.pressure;
        truth[CHANNEL_TONOMETER_VOLUME] = volts.volume;
    }
}

// Each dial is read by itself, so the stores need no order.
static void set_dials(struct twin *twin)
{
    atomic_store_explicit(&twin->line_gauge_mmhg, inlet_mmhg(twin), memory_order_relaxed);
    atomic_store_explicit(&twin->cuff_gauge_mmhg, twin->truth[CHANNEL_CUFF], memory_order_relaxed);
    atomic_store_explicit(&twin->manometer_mmhg, twin->monitor.display.manometer_mmhg,
                          memory_order_relaxed);
}

static bool faults_have_begun(const struct twin *twin)
{
    return clock_s(twin) >= twin->first_fault_s;
}

static void advance(struct twin *twin)
{
    struct outputs outputs = twin->outputs; // a copy, for the regulator and the faults to change
    if (twin->settings.regulated)
        regulate(twin, &outputs);
    bool drift_is_due = twin->ticks % SLOW_TICKS == 0;
    twin->ticks++;
    if (drift_is_due)
        drift(twin);
    if (faults_have_begun(twin))
        break_plant(twin, &outputs);
    move_water(twin, &outputs);
    move_air(twin, &outputs);
    tap_pressures(twin);
    set_dials(twin);
    sense_arm(twin);
}

static uint32_t drifted_catheter(const struct twin *twin, uint32_t count)
{
    const struct scale *scale = &twin->daq.scales[CHANNEL_CATHETER];
    double mmhg_per_count = scale->terms[1];
    double drift_mmhg = fmin(CATHETER_DRIFT_MMHG_S * fault_age_s(twin, FAULT_CATHETER_DRIFT),
                             CATHETER_DRIFT_MOST_MMHG);
    return (uint32_t)fmin(count + drift_mmhg / mmhg_per_count, scale->max_count);
}

// The faults that the rig must notice for itself.
static void break_scan(const struct twin *twin, struct scan *scan)
{
    uint32_t *catheter = &scan->counts[CHANNEL_CATHETER];
    if (has_fault(twin, FAULT_CATHETER_OPEN))
        *catheter = 0;
    if (has_fault(twin, FAULT_CATHETER_FROZEN) && twin->ticks > 1)
        *catheter = twin->last_catheter_count;
    if (has_fault(twin, FAULT_CATHETER_DRIFT))
        *catheter = drifted_catheter(twin, *catheter);
    if (has_fault(twin, FAULT_CUFF_SENSOR_OPEN))
        scan->counts[CHANNEL_CUFF] = 0;
    if (has_fault(twin, FAULT_NOT_FINITE))
        scan->supply_a = NAN;
    if (has_fault(twin, FAULT_LATE_TICKS))
        scan->behind = (unsigned)(fault_age_s(twin, FAULT_LATE_TICKS) * TICK_HZ);
    scan->emergency_stop = has_fault(twin, FAULT_EMERGENCY_STOP);
}

// The faults that a back end reports. If there is one, fills in `trip` and returns false.
static bool check_links(const struct twin *twin, struct trip *trip)
{
    if (has_fault(twin, FAULT_CARD_ERROR)) {
        *trip = (struct trip){.cause = TRIP_CARD, .channel = "inputs", .value = NAN, .limit = NAN};
        return false;
    }
    double silent_s = fault_age_s(twin, FAULT_MODBUS_SILENT);
    if (silent_s > MODBUS_STALE_S) {
        *trip = (struct trip){
            .cause = TRIP_MODBUS, .channel = "supply", .value = silent_s, .limit = MODBUS_STALE_S};
        return false;
    }
    return true;
}

static bool twin_read(struct daq *daq, struct scan *scan, struct trip *trip)
{
    struct twin *twin = (struct twin *)daq;
    advance(twin);
    *scan = (struct scan){.supply_a = fabs(twin->water.motor.current_a)};
    sensors_convert(&twin->sensors, twin->truth, daq, twin->acquisition.channels, twin->noise,
                    scan->counts);
    if (daq->paced)
        pacer_wait(&twin->pacer, scan);
    bool sound = true;
    if (faults_have_begun(twin)) {
        break_scan(twin, scan);
        sound = check_links(twin, trip);
    }
    twin->last_catheter_count = scan->counts[CHANNEL_CATHETER];
    return sound;
}

// The nearest duty that the PWM can make. NaN is off.
static double stepped_duty(double duty, unsigned steps)
{
    if (isnan(duty))
        return 0;
    return rint(clamp(duty, -1, 1) * steps) / steps;
}

static bool twin_write(struct daq *daq, const struct outputs *outputs, struct trip *trip)
{
    (void)trip;
    struct twin *twin = (struct twin *)daq;
    twin->outputs = *outputs;
    twin->outputs.duty = stepped_duty(outputs->duty, daq->duty_steps);
    return true;
}

static bool twin_make_safe(struct daq *daq)
{
    ((struct twin *)daq)->outputs = (struct outputs){0};
    return true;
}

static void twin_stop(struct daq *daq)
{
    (void)daq; // time stands still between acquisitions
}

static void twin_free(struct daq *daq)
{
    gsl_rng_free(((struct twin *)daq)->noise);
    free(daq);
}

struct daq *twin_new(const struct twin_settings *settings, uint64_t bench_seed, bool paced)
{
    static const struct daq_backend backend = {
        .start = twin_start,
        .read = twin_read,
        .write = twin_write,
        .make_safe = twin_make_safe,
        .stop = twin_stop,
        .free = twin_free,
    };
    struct twin *twin = memory_new(1, sizeof *twin);
    twin->settings = *settings;
    twin->bench_seed = bench_seed;
    twin->head_mmhg = sensors_head_mmhg(settings->circuit.reservoir_cm);
    twin->first_fault_s = INFINITY;
    for (size_t i = 0; i < FAULT_KIND_COUNT; i++)
        twin->first_fault_s = fmin(twin->first_fault_s, settings->fault_at_s[i]);
    twin->daq = (struct daq){
        .backend = &backend,
        .channels = TWIN_CHANNELS,
        .tick_s = TICK_S,
        .duty_steps = settings->motor.pwm_steps,
        .can_brake = !settings->motor.freewheels,
        .paced = paced,
    };
    text_store(twin->daq.description, sizeof twin->daq.description, "the simulated twin");
    for (enum channel i = 0; i < CHANNEL_COUNT; i++)
        twin->daq.scales[i] = sensors_scale(&settings->sensors, i);
    return &twin->daq;
}

double twin_gauge_mmhg(const struct daq *daq, enum channel channel)
{
    const struct twin *twin = (const struct twin *)daq;
    if (channel == CHANNEL_CUFF)
        return twin->cuff_gauge_mmhg;
    return twin->line_gauge_mmhg;
}

double twin_manometer_mmhg(const struct daq *daq)
{
    return ((const struct twin *)daq)->manometer_mmhg;
}

struct monitor_display twin_monitor_display(const struct daq *twin)
{
    return ((const struct twin *)twin)->monitor.display;
}

struct twin_probe twin_probe(const struct daq *daq)
{
    const struct twin *twin = (const struct twin *)daq;
    return (struct twin_probe){
        .pressure_mmhg = inlet_mmhg(twin),
        .speed_rad_s = twin->water.motor.speed_rad_s,
        .outputs = twin->outputs,
        .ticks = twin->ticks,
        .bladder_mmhg = twin->air.bladder.pressure_mmhg,
    };
}
