// Each drive creeps up until the pressure moves briskly, and then back, so that a cuff of any size
// is probed at the rates that it will be used at. A figure with no reason beside it was found by
// trial on the twin.
#include "rig/tasks/cuff_probe.h"

#include "common/filter.h"
#include "common/units.h"

#define BRISK_MMHG_S 20.0  // near the controller's fastest move
#define FALLING_MMHG_S 4.0 // enough to show that a valve at full drive has opened
#define SHUT_MMHG_S 1.0    // a fall slower than this means that the valve has shut
// Slow enough that the smallest cuff gains little speed while its rate is being measured.
#define PUMP_SLEW_PER_S 0.3
#define BLEED_SLEW_PER_S 0.15
#define EASE_SHARE 0.4    // of the top
#define BOTTOM_SHARE 0.15 // of the top: near the end of a usual sweep
#define SEAL_S 2.5        // for the air to cool
#define EMPTY_MMHG 5.0    // the dump ends here

// A litre of slack, on a weak pump, still rises by more than this. An open hose does not.
#define HEADWAY_MMHG 0.25
#define HEADWAY_SHARE 0.01 // of the pressure, which a leak as large as the pump's flow levels off
#define HEADWAY_LAG_S 0.3  // takes the pump's ripple below the headway
#define PATIENCE_S 5.0     // for that headway, at full drive
#define LONGEST_STAGE_S 120.0

// Means over whole periods of a pulsed valve hold none of its ripple.
static void measure(struct cuff_probe *probe, double sensor_mmhg)
{
    lag_step(&probe->slow_mmhg, sensor_mmhg, TICK_S / HEADWAY_LAG_S);
    probe->block_sum += sensor_mmhg;
    probe->ticks++;
    if (probe->ticks % CUFF_PULSE_TICKS != 0)
        return;
    double *oldest = &probe->blocks[probe->ticks / CUFF_PULSE_TICKS % PROBE_RATE_BLOCKS];
    probe->mmhg = probe->block_sum / CUFF_PULSE_TICKS;
    probe->rate_mmhg_s = (probe->mmhg - *oldest) / (PROBE_RATE_BLOCKS * CUFF_PULSE_TICKS * TICK_S);
    *oldest = probe->mmhg;
    probe->block_sum = 0;
}

static bool is_filling(enum probe_stage stage)
{
    return stage == PROBE_FILL || stage == PROBE_EASE || stage == PROBE_TOP_UP;
}

static bool is_emptying(enum probe_stage stage)
{
    return stage == PROBE_OPEN || stage == PROBE_SHUT || stage == PROBE_DUMP;
}

// At full drive it waits to see the pressure fall, so that a dead valve meets the deadline.
static bool valve_has_opened(const struct cuff_probe *probe)
{
    if (probe->bleed == 1)
        return probe->rate_mmhg_s < -FALLING_MMHG_S;
    return probe->rate_mmhg_s < -BRISK_MMHG_S;
}

static bool valve_has_shut(const struct cuff_probe *probe)
{
    return probe->rate_mmhg_s > -SHUT_MMHG_S || probe->bleed == 0;
}

static enum probe_stage next_stage(const struct cuff_probe *probe)
{
    if (is_filling(probe->stage) && probe->mmhg >= probe->top_mmhg)
        return PROBE_SEAL;
    if (is_emptying(probe->stage) && probe->mmhg < BOTTOM_SHARE * probe->top_mmhg)
        return PROBE_DUMP;
    if (probe->stage == PROBE_FILL && probe->mmhg > EASE_SHARE * probe->top_mmhg)
        return PROBE_EASE;
    if (probe->stage == PROBE_EASE && probe->pump == 0)
        return PROBE_TOP_UP;
    if (probe->stage == PROBE_SEAL && probe->stage_s > SEAL_S)
        return PROBE_OPEN;
    if (probe->stage == PROBE_OPEN && valve_has_opened(probe))
        return PROBE_SHUT;
    if (probe->stage == PROBE_SHUT && valve_has_shut(probe))
        return PROBE_OPEN;
    return probe->stage;
}

static void slew_drives(struct cuff_probe *probe)
{
    double pump_step = PUMP_SLEW_PER_S * TICK_S;
    if (!is_filling(probe->stage))
        probe->pump = 0;
    else if (probe->stage == PROBE_EASE || probe->rate_mmhg_s > BRISK_MMHG_S)
        probe->pump = fmax(probe->pump - pump_step, 0);
    else
        probe->pump = fmin(probe->pump + pump_step, 1);

    double bleed_step = BLEED_SLEW_PER_S * TICK_S;
    if (probe->stage == PROBE_OPEN)
        probe->bleed = fmin(probe->bleed + bleed_step, 1);
    else if (probe->stage == PROBE_SHUT)
        probe->bleed = fmax(probe->bleed - bleed_step, 0);
    else
        probe->bleed = 0;
}

static const char *stall_remedy(const struct cuff_probe *probe)
{
    if (probe->stage == PROBE_DUMP)
        return CUFF_DUMP_REMEDY;
    if (is_emptying(probe->stage))
        return "the bleed valve does not let the cuff down; check its wiring and its on_v, and "
               "that the air pump stops";
    if (probe->mmhg < CUFF_INFLATED_MMHG)
        return "the cuff does not fill; look for a loose cuff, an open hose or valve, or an air "
               "pump that is off";
    return "the cuff stopped filling; look for a loose cuff, a leak, or too weak an air pump";
}

// At full drive the pressure must move, and every stage must end.
static struct overdue watch_deadlines(struct cuff_probe *probe)
{
    bool flat_out = probe->pump == 1 || probe->bleed == 1 || probe->stage == PROBE_DUMP;
    double gained = probe->slow_mmhg - probe->mark_mmhg;
    if (is_emptying(probe->stage))
        gained = -gained;
    probe->stalled_s += TICK_S;
    if (!flat_out || gained > HEADWAY_MMHG + HEADWAY_SHARE * probe->mark_mmhg) {
        probe->mark_mmhg = probe->slow_mmhg;
        probe->stalled_s = 0;
    }
    if (probe->stalled_s > PATIENCE_S)
        return (struct overdue){.remedy = stall_remedy(probe), .limit_s = PATIENCE_S};
    if (probe->stage_s > LONGEST_STAGE_S)
        return (struct overdue){.remedy = stall_remedy(probe), .limit_s = LONGEST_STAGE_S};
    return (struct overdue){0};
}

static enum phase phase_of(enum probe_stage stage)
{
    if (is_filling(stage))
        return PHASE_INFLATE;
    if (stage == PROBE_SEAL)
        return PHASE_HOLD;
    if (stage == PROBE_DUMP)
        return PHASE_DUMP;
    return PHASE_SWEEP;
}

static bool cuff_probe_step(struct task *task, const struct readings *readings,
                            struct demand *demand)
{
    struct cuff_probe *probe = (struct cuff_probe *)task;
    measure(probe, readings->values[CHANNEL_CUFF]);
    enum probe_stage stage = next_stage(probe);
    if (stage == probe->stage)
        probe->stage_s += TICK_S;
    else
        probe->stage_s = 0;
    probe->stage = stage;
    slew_drives(probe);

    demand->phase = phase_of(stage);
    demand->segment = stage;
    demand->outputs.monitor = MONITOR_SERVICE; // a monitor on the hose keeps its own valves shut
    demand->outputs.seal = stage != PROBE_DUMP;
    demand->outputs.cuff_pump = probe->pump;
    demand->outputs.bleed = probe->bleed;
    demand->cuff_overdue = watch_deadlines(probe);
    if (stage != PROBE_DUMP)
        return true;
    // A dump that stalls this low is no fault: what is left may be the sensor's drift.
    bool drifted = demand->cuff_overdue.remedy && probe->mmhg < CUFF_INFLATED_MMHG;
    return probe->slow_mmhg > EMPTY_MMHG && !drifted;
}

struct cuff_probe cuff_probe_new(double top_mmhg)
{
    return (struct cuff_probe){.task = {.step = cuff_probe_step}, .top_mmhg = top_mmhg};
}
