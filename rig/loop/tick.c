// The tick, and the one path by which it ends.
#include "rig/loop/tick.h"

#include "common/clock.h"
#include "common/units.h"
#include "rig/loop/interrupt.h"

#define LEAST_LEASE_S 0.25
#define PROBE_SPARE_S 300.0
enum { HEARTBEAT_TICKS = 50 }; // between edges

// Outputs first; the cause is kept, and reported by others afterwards.
static bool end(struct loop *loop, struct trip trip)
{
    if (!loop->daq->backend->make_safe(loop->daq) && trip.cause == TRIP_NONE)
        trip = (struct trip){TRIP_CARD, "outputs", NAN, NAN, 0};
    loop->trip = trip;
    loop->trip.at_s = loop->clock_s + (double)loop->ticks * loop->daq->tick_s;
    return false;
}

// From counts to values. Pressures are rid of spikes, brought to the artery's height, and zeroed.
static void convert(struct loop *loop, struct scan *scan)
{
    for (size_t i = 0; loop->guard.channels >> i; i++) {
        if (!(loop->guard.channels & CHANNEL_BIT(i)))
            continue;
        const struct calibration *calibration = &loop->rig->calibrations[i];
        double value = calibration->slope * scale_apply(&loop->daq->scales[i], scan->counts[i]) +
                       calibration->offset;
        if (i < PRESSURE_CHANNEL_COUNT) {
            struct sample sample =
                spike_filter_step(&loop->spikes[i], (struct sample){scan->counts[i], value});
            scan->counts[i] = sample.count;
            value =
                sample.mmhg + loop->rig->levels.column_mmhg[i] - loop->zero.result.offsets_mmhg[i];
        }
        loop->readings.values[i] = value;
    }
}

static bool still_wanted(const struct loop *loop, struct trip *trip)
{
    if (interrupt_requested())
        *trip = (struct trip){TRIP_INTERRUPTED, "", NAN, NAN, 0};
    else if (loop->lease && loop->lease->lapsed)
        *trip = (struct trip){TRIP_SUPERVISOR, "tick", NAN, NAN, 0};
    return trip->cause == TRIP_NONE;
}

static bool step_task(struct loop *loop, struct trip *trip)
{
    struct readings *readings = &loop->readings;
    if (!loop->zero.result.done)
        return zero_step(&loop->zero, readings->values, trip);
    readings->time_s = (double)loop->task_ticks++ * loop->daq->tick_s;
    readings->resting_mmhg = loop->zero.result.resting_mmhg;
    // This also bounds the memory that an acquisition's samples can fill.
    double longest_s = loop->task->longest_s;
    if (longest_s == 0)
        longest_s = loop->rig->limits.inflated_s + PROBE_SPARE_S;
    if (readings->time_s > longest_s) {
        *trip = (struct trip){TRIP_DEADLINE, "take", readings->time_s, longest_s};
        return false;
    }
    return loop->task->step(loop->task, readings, &loop->demand);
}

static bool control(struct loop *loop, bool late, struct trip *trip)
{
    struct demand *demand = &loop->demand;
    *demand = (struct demand){.artery_mmhg = loop->readings.values[rig_reference(loop->rig)],
                              .bladder_mmhg = loop->readings.values[CHANNEL_CUFF],
                              .expected_line_mmhg = NAN,
                              .expected_cuff_mmhg = NAN};
    bool going = step_task(loop, trip);
    if (!late) // its pause and slew limit count only ticks that are written
        bridge_step(&loop->readings.bridge, &loop->bridge, demand->outputs.enable,
                    demand->outputs.duty);
    demand->outputs.duty = loop->readings.bridge.duty;
    demand->outputs.enable = loop->readings.bridge.enable;
    demand->outputs.heartbeat = !loop->without_heartbeat && loop->ticks / HEARTBEAT_TICKS % 2;
    return going;
}

static bool record(struct loop *loop, struct trip *trip)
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
    if (queue_push(loop->queue, &frame))
        return true;
    *trip = (struct trip){TRIP_QUEUE, "queue", QUEUE_FRAMES + 1, QUEUE_FRAMES, 0};
    return false;
}

static void feed_watchdog(struct loop *loop, const struct scan *scan, int64_t woke_ns)
{
    int64_t now_ns = clock_now_ns();
    loop->timing->ticks++;
    loop->timing->skipped += scan->behind > 0;
    histogram_add(&loop->timing->wake, scan->wake_ns);
    histogram_add(&loop->timing->compute, now_ns - woke_ns);
    loop->lease->until_ns =
        now_ns + (int64_t)(fmax(2 * loop->rig->limits.late_s, LEAST_LEASE_S) * NS_PER_S);
}

bool loop_tick(struct loop *loop)
{
    struct daq *daq = loop->daq;
    struct trip trip = {0};
    struct scan scan;
    loop->ticks++;
    if (!daq->backend->read(daq, &scan, &trip))
        return end(loop, trip);
    int64_t woke_ns = daq->paced ? clock_now_ns() : 0;

    convert(loop, &scan);
    if (!still_wanted(loop, &trip) ||
        !guard_check(&loop->guard, &scan, &loop->readings, &loop->demand, &trip)) {
        end(loop, trip);
        record(loop, &trip); // the sample that tripped is the one most wanted
        return false;
    }
    // A late tick is still computed, so that the waveform keeps to the clock, but it is not
    // written.
    if (!control(loop, scan.behind, &trip) ||
        (!scan.behind && !daq->backend->write(daq, &loop->demand.outputs, &trip)) ||
        !record(loop, &trip))
        return end(loop, trip);
    if (daq->paced)
        feed_watchdog(loop, &scan, woke_ns);
    return true;
}
