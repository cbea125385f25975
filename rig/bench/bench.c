// Opens a rig, and runs acquisitions: inline for the free-running twin, or on the real-time thread.
#include "rig/bench/bench.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/units.h"
#include "daq/modbus/devices.h"
#include "pump/catheter.h"
#include "rig/bench/lock.h"
#include "rig/loop/tick.h"
#include "rig/tasks/play.h"

#include <string.h>
#include <unistd.h>

#define START_LEASE_NS (10 * NS_PER_S) // slow devices take their time to power up
// How often the queue is emptied, on a real clock and on the twin's. It holds far more than either.
#define COLLECT_S 0.005
enum { INLINE_BATCH = 250 };

static bool open_paced(struct bench *bench, struct bench_options options, struct error *error)
{
    if (!rig_lock(bench->rig, &bench->lock, error) ||
        !supervisor_start(&bench->supervisor, bench->rig, error))
        return false;
    realtime_open(&bench->realtime);
    bool granted = bench->realtime.fifo && bench->realtime.locked;
    if (granted || !bench->rig->driver->powered || options.allow_non_realtime)
        return true;
    return FAIL(error,
                "real-time scheduling is not granted (%s); " REALTIME_REMEDY
                ", or accept the risk with --allow-non-realtime",
                bench->realtime.description);
}

struct bench *bench_open(const struct rig *rig, struct bench_options options, struct error *error)
{
    bool slow_devices = modbus_in_tick(&rig->modbus);
    bool paced = rig->driver->powered || options.realtime || slow_devices;
    struct bench *bench = memory_new(1, sizeof *bench);
    bench->rig = rig;
    bench->usual_arm = (struct arm){.stiffness = 1, .poisson = NAN};
    if (options.arm)
        bench->usual_arm = *options.arm;
    bench->most_cuff_mmhg = rig->limits.cuff_mmhg;
    if (options.most_cuff_mmhg > 0)
        bench->most_cuff_mmhg = fmin(bench->most_cuff_mmhg, options.most_cuff_mmhg);
    bench->lock = -1;
    bench->reference = rig->catheter_under_cuff ? REFERENCE_PROXIMAL : REFERENCE_CATHETER;
    bench->queue = memory_new(1, sizeof *bench->queue);
    if (!paced || open_paced(bench, options, error))
        bench->plant = rig->driver->open(rig, options.seed, paced, error);
    bench->daq = bench->plant;
    if (!bench->daq) {
        bench_close(bench);
        return NULL;
    }
    if (slow_devices)
        bench->daq = devices_wrap(bench->daq, &rig->modbus);
    bench->bridge = rig->bridge;
    bench->bridge.steps = bench->daq->duty_steps;
    if (!bench->daq->can_brake)
        bench->bridge.max_brake = 0;
    return bench;
}

void bench_close(struct bench *bench)
{
    if (!bench)
        return;
    if (bench->daq)
        bench->daq->backend->free(bench->daq);
    supervisor_stop(&bench->supervisor);
    realtime_close(&bench->realtime);
    if (bench->lock >= 0)
        close(bench->lock);
    capture_free(&bench->capture);
    free(bench->queue);
    free(bench);
}

bool bench_tripped(const struct bench *bench)
{
    return bench->capture.trip.cause != TRIP_NONE;
}

const struct attendant *bench_attendant(const struct bench *bench)
{
    return bench->rig->driver->attendant;
}

const struct mode *bench_catheter(const struct bench *bench)
{
    if (bench->reference == REFERENCE_MATCHED_PROXIMAL)
        return NULL;
    if (bench->rig->catheter_known)
        return &bench->rig->catheter;
    return bench->catheter_corrected ? &bench->catheter : NULL;
}

struct play_bench bench_for_play(const struct bench *bench)
{
    return (struct play_bench){.rig = bench->rig,
                               .bridge = &bench->bridge,
                               .catheter = bench_catheter(bench),
                               .tick_s = bench->daq->tick_s};
}

void bench_learn_catheter(struct bench *bench, const struct pump_model *model)
{
    const struct rig *rig = bench->rig;
    bool sluggish = model->catheter_measured && catheter_is_sluggish(model->catheter);
    bench->catheter = model->catheter;
    bench->catheter_corrected = model->catheter_measured && !sluggish;
    // A characterised catheter is trusted further, and one in the rig file always.
    bool trusted =
        rig->catheter_stated || (rig->catheter_known && !catheter_shows_bubble(rig->catheter));
    if (sluggish && !trusted && !rig->catheter_under_cuff)
        bench->reference = REFERENCE_MATCHED_PROXIMAL;
}

static void drain(struct bench *bench)
{
    struct frame frame;
    while (queue_pop(bench->queue, &frame))
        capture_add(&bench->capture, &frame);
}

static void collect(struct bench *bench, const struct acquisition *acquisition)
{
    double reached_s = bench->clock_s + (double)bench->capture.count * TICK_S;
    if (reached_s >= bench->rig->driver->fault_at_s(bench->rig, FAULT_QUEUE_FULL))
        return; // the injected fault is a collector that has stalled
    drain(bench);
    const struct observer observers[] = {acquisition->observer, bench->observer};
    for (size_t i = 0; i < COUNT_OF(observers); i++)
        if (observers[i].notify)
            observers[i].notify(observers[i].context, &bench->capture);
}

static void run_inline(struct bench *bench, const struct acquisition *acquisition,
                       struct loop *loop)
{
    bool going = true;
    while (going) {
        for (int i = 0; going && i < INLINE_BATCH; i++)
            going = loop_tick(loop);
        collect(bench, acquisition);
    }
}

struct ticker {
    struct loop *loop;
    atomic_bool ready, over;
};

static void *tick_until_over(void *context)
{
    struct ticker *ticker = context;
    while (!ticker->ready && !ticker->over)
        clock_sleep_s(TICK_S / 4);
    while (ticker->ready && loop_tick(ticker->loop))
        continue;
    ticker->loop->lease->until_ns = clock_now_ns() + START_LEASE_NS;
    ticker->over = true;
    return NULL;
}

// The thread starts first, since locking memory takes longer than a stream can wait.
static bool run_paced(struct bench *bench, const struct acquisition *acquisition,
                      const struct daq_acquisition *start, struct loop *loop, struct error *error)
{
    struct ticker ticker = {.loop = loop};
    pthread_t thread;
    if (!realtime_spawn(&bench->realtime, &thread, tick_until_over, &ticker))
        return FAIL(error, "the tick's thread cannot start; raise the limit on processes");
    // Locked pages still fault on their first write, and again after any fork. Not in the tick.
    memset(bench->queue->frames, 0, sizeof bench->queue->frames);
    loop->lease->until_ns = clock_now_ns() + START_LEASE_NS;
    bool started = bench->daq->backend->start(bench->daq, start, error);
    if (started)
        ticker.ready = true;
    else
        ticker.over = true;
    while (!ticker.over) {
        collect(bench, acquisition);
        supervisor_poll(&bench->supervisor);
        clock_sleep_s(COLLECT_S);
    }
    pthread_join(thread, NULL);
    bench->daq->backend->stop(bench->daq);
    // Again, and waiting this time, so that a slow device that did not obey is known.
    bool safe = bench->daq->backend->make_safe(bench->daq);
    if (safe)
        loop->lease->until_ns = 0;
    else
        loop->lease->until_ns = INT64_MAX; // the supervisor tries once more at the end
    if (started && !safe && loop->trip.cause == TRIP_NONE)
        loop->trip = (struct trip){.cause = TRIP_MODBUS,
                                   .channel = "outputs",
                                   .value = NAN,
                                   .limit = NAN,
                                   .at_s = loop->trip.at_s};
    loop->trip.outputs_unsafe = !safe;
    return started;
}

static struct loop loop_for(struct bench *bench, const struct acquisition *acquisition,
                            unsigned channels)
{
    return (struct loop){
        .daq = bench->daq,
        .rig = bench->rig,
        .task = acquisition->task,
        .queue = bench->queue,
        .bridge = bench->bridge,
        .guard = {.rig = bench->rig,
                  .daq = bench->daq,
                  .channels = channels,
                  .neonatal = acquisition->neonatal},
        .zero = {.levels = &bench->rig->levels,
                 .channels = channels,
                 .limit_mmhg = bench->rig->limits.zero_mmhg},
        .lease = bench->supervisor.lease,
        .timing = &bench->timing,
        .clock_s = bench->clock_s,
        .without_heartbeat = acquisition->without_heartbeat,
        .demand = {.expected_line_mmhg = NAN, .expected_cuff_mmhg = NAN},
    };
}

// False only if it could not start. A trip is in the loop.
static bool run_loop(struct bench *bench, const struct acquisition *acquisition, unsigned channels,
                     struct loop *loop, struct error *error)
{
    struct daq_acquisition start = {
        .seed = acquisition->seed,
        .clock_s = bench->clock_s,
        .channels = channels,
        .arm = bench->usual_arm,
    };
    if (acquisition->arm)
        start.arm = *acquisition->arm;
    if (bench->daq->paced)
        return run_paced(bench, acquisition, &start, loop, error);
    if (!bench->daq->backend->start(bench->daq, &start, error))
        return false;
    run_inline(bench, acquisition, loop);
    return true;
}

static void complete_capture(struct bench *bench, const struct loop *loop)
{
    struct capture *capture = &bench->capture;
    drain(bench);
    capture_retime(capture, bench->daq->tick_s);
    capture->trip = loop->trip;
    capture->zero = loop->zero.result;
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        capture->spikes += loop->spikes[i].removed;
}

bool bench_acquire(struct bench *bench, const struct acquisition *acquisition, struct error *error)
{
    unsigned channels = PRESSURE_CHANNELS | acquisition->channels;
    if (bench->rig->driver->fixed_scan)
        channels = bench->daq->channels;
    capture_reset(&bench->capture, channels);
    bench->capture.reference = bench->reference;

    struct loop loop = loop_for(bench, acquisition, channels);
    if (!run_loop(bench, acquisition, channels, &loop, error))
        return false;
    bench->clock_s = loop.trip.at_s; // which is where it ended, with or without a trip
    if (acquisition->identifying && loop.trip.cause == TRIP_TIME_INFLATED && !loop.trip.remedy)
        loop.trip.remedy = "identifying this cuff takes longer than the limit; raise "
                           "daq.limits.inflated_s, or name a phantom";
    complete_capture(bench, &loop);
    if (bench_tripped(bench))
        return FAIL(error, "the rig tripped: %s; %s", trip_name(loop.trip.cause),
                    trip_remedy(&loop.trip));
    return true;
}
