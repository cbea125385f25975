// The tick, and the one path by which it ends.
#include "rig/loop/tick.h"

#include "common/clock.h"
#include "common/units.h"
#include "rig/loop/interrupt.h"

// The lease outlasts the limit on lateness, so that a late tick trips with its own cause first.
#define LEASE_PER_LATE_LIMIT 2.0
#define LEAST_LEASE_S 0.25     // however tight that limit is
#define PROBE_SPARE_S 300.0    // beside the time inflated, for a task that states no deadline
enum { HEARTBEAT_TICKS = 50 }; // between edges, for the watchdog relay's 10 Hz

static struct trip trip_without_value(enum trip_cause cause, const char *channel)
{
    return (struct trip){.cause = cause, .channel = channel, .value = NAN, .limit = NAN};
}

// Outputs first; the cause is kept, and reported by others afterwards. Returns false.
static bool end(struct loop *loop, struct trip trip)
{
    bool safe = loop->daq->backend->make_safe(loop->daq);
    if (!safe && trip.cause == TRIP_NONE)
        trip = trip_without_value(TRIP_CARD, "outputs");
    loop->trip = trip;
    loop->trip.at_s = loop->clock_s + (double)loop->ticks * loop->daq->tick_s;
    return false;
}

// A spike is taken out of the scan too, or the guard would take its count for a rail. Then
//   pressure at the artery's height = sensor + the column of water between them - offset
static double convert_pressure(struct loop *loop, struct scan *scan, enum channel channel,
                               double sensor_mmhg)
{
    struct sample raw = {.count = scan->counts[channel], .mmhg = sensor_mmhg};
    struct sample sound = spike_filter_step(&loop->spikes[channel], raw);
    scan->counts[channel] = sound.count;
    return sound.mmhg + loop->rig->levels.column_mmhg[channel] -
           loop->zero.result.offsets_mmhg[channel];
}

// From counts to readings.
static void convert(struct loop *loop, struct scan *scan)
{
    for (enum channel i = 0; i < CHANNEL_COUNT; i++) {
        if (!(loop->guard.channels & CHANNEL_BIT(i)))
            continue;
        const struct calibration *calibration = &loop->rig->calibrations[i];
        double nominal = scale_apply(&loop->daq->scales[i], scan->counts[i]);
        double value = calibration->slope * nominal + calibration->offset;
        if (i < PRESSURE_CHANNEL_COUNT)
            value = convert_pressure(loop, scan, i, value);
        loop->readings.values[i] = value;
    }
}

// Returns false, with the cause, if the user, the supervisor or the guard stops the rig.
static bool may_go_on(struct loop *loop, const struct scan *scan, struct trip *trip)
{
    if (interrupt_requested()) {
        *trip = trip_without_value(TRIP_INTERRUPTED, "");
        return false;
    }
    if (loop->lease && loop->lease->lapsed) {
        *trip = trip_without_value(TRIP_SUPERVISOR, "tick");
        return false;
    }
    return guard_check(&loop->guard, scan, &loop->readings, &loop->demand, trip);
}

// This also bounds the memory that an acquisition's samples can fill.
static double task_deadline_s(const struct loop *loop)
{
    if (loop->task->longest_s == 0)
        return loop->rig->limits.inflated_s + PROBE_SPARE_S;
    return loop->task->longest_s;
}

// The task begins once the sensors are zeroed.
static bool step_task(struct loop *loop, struct trip *trip)
{
    struct readings *readings = &loop->readings;
    if (!loop->zero.result.done)
        return zero_step(&loop->zero, readings->values, trip);
    readings->time_s = (double)loop->task_ticks * loop->daq->tick_s;
    readings->resting_mmhg = loop->zero.result.resting_mmhg;
    loop->task_ticks++;
    double deadline_s = task_deadline_s(loop);
    if (readings->time_s > deadline_s) {
        *trip = (struct trip){.cause = TRIP_DEADLINE,
                              .channel = "take",
                              .value = readings->time_s,
                              .limit = deadline_s};
        return false;
    }
    return loop->task->step(loop->task, readings, &loop->demand);
}

// Works out this tick's outputs. Returns false if the task is over, or has tripped.
static bool control(struct loop *loop, bool late, struct trip *trip)
{
    loop->demand = (struct demand){
        .artery_mmhg = loop->readings.values[rig_reference(loop->rig)],
        .bladder_mmhg = loop->readings.values[CHANNEL_CUFF],
        .expected_line_mmhg = NAN,
        .expected_cuff_mmhg = NAN,
    };
    bool going = step_task(loop, trip);

    struct outputs *outputs = &loop->demand.outputs;
    struct bridge *bridge = &loop->readings.bridge;
    if (!late) // its pause and slew limit count only ticks that are written
        bridge_step(bridge, &loop->bridge, outputs->enable, outputs->duty);
    outputs->duty = bridge->duty;
    outputs->enable = bridge->enable;
    bool high_half = (loop->ticks / HEARTBEAT_TICKS) % 2 == 1;
    outputs->heartbeat = high_half && !loop->without_heartbeat;
    return going;
}

// Returns false if the queue is full.
static bool record(struct loop *loop)
{
    const struct demand *demand = &loop->demand;
    struct frame frame = {.phase = (uint8_t)demand->phase,
                          .segment = (uint8_t)demand->segment,
                          .saturated = demand->saturated,
                          .enabled = demand->outputs.enable};
    for (size_t i = 0; i < CHANNEL_COUNT; i++)
        frame.traces[i] = (float)loop->readings.values[i];
    frame.traces[TRACE_TARGET] = (float)demand->target_mmhg;
    frame.traces[TRACE_DUTY] = (float)demand->outputs.duty;
    frame.traces[TRACE_CUFF_PUMP] = (float)demand->outputs.cuff_pump;
    frame.traces[TRACE_BLEED] = (float)demand->outputs.bleed;
    frame.traces[TRACE_BLADDER] = (float)demand->bladder_mmhg;
    return queue_push(loop->queue, &frame);
}

static struct trip full_queue_trip(void)
{
    return (struct trip){
        .cause = TRIP_QUEUE, .channel = "queue", .value = QUEUE_FRAMES + 1, .limit = QUEUE_FRAMES};
}

static void note_timing(struct timing *timing, const struct scan *scan, int64_t compute_ns)
{
    timing->ticks++;
    if (scan->behind > 0)
        timing->skipped++;
    histogram_add(&timing->wake, scan->wake_ns);
    histogram_add(&timing->compute, compute_ns);
}

static void renew_lease(struct loop *loop, int64_t now_ns)
{
    double lease_s = fmax(LEASE_PER_LATE_LIMIT * loop->rig->limits.late_s, LEAST_LEASE_S);
    loop->lease->until_ns = now_ns + (int64_t)(lease_s * NS_PER_S);
}

bool loop_tick(struct loop *loop)
{
    struct daq *daq = loop->daq;
    struct trip trip = {.cause = TRIP_NONE};
    loop->ticks++;

    struct scan scan;
    if (!daq->backend->read(daq, &scan, &trip))
        return end(loop, trip);
    int64_t woke_ns = 0;
    if (daq->paced)
        woke_ns = clock_now_ns();
    convert(loop, &scan);

    if (!may_go_on(loop, &scan, &trip)) {
        end(loop, trip);
        record(loop); // the sample that tripped is the one most wanted
        return false;
    }

    // A late tick is still computed, so that the waveform keeps to the clock, but it is not
    // written.
    bool late = scan.behind > 0;
    if (!control(loop, late, &trip))
        return end(loop, trip);
    if (!late && !daq->backend->write(daq, &loop->demand.outputs, &trip))
        return end(loop, trip);
    if (!record(loop))
        return end(loop, full_queue_trip());

    // Last, so that only a whole tick earns more time.
    if (daq->paced) {
        int64_t now_ns = clock_now_ns();
        note_timing(loop->timing, &scan, now_ns - woke_ns);
        renew_lease(loop, now_ns);
    }
    return true;
}
