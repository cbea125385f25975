// An open rig, on which tasks are run one acquisition at a time. Between acquisitions the outputs
// are safe.
#ifndef RIG_BENCH_BENCH_H
#define RIG_BENCH_BENCH_H

#include "rig/bench/capture.h"
#include "rig/bench/capture_recording.h"
#include "rig/bench/supervisor.h"
#include "rig/loop/realtime.h"
#include "rig/loop/timing.h"

struct bench_options {
    unsigned seed;
    bool realtime; // paces the twin
    bool allow_non_realtime;
    const struct arm *arm; // for acquisitions that name none; NULL for the rig's own
    double most_cuff_mmhg; // that identification may use; 0 for whatever the rig's limit allows
};

// Told of new samples, on the thread that collects them; never in the tick.
struct observer {
    void (*notify)(void *context, const struct capture *capture);
    void *context;
};

struct bench {
    const struct rig *rig;
    struct daq *daq;   // with any Modbus devices that the tick drives
    struct daq *plant; // the driver's own, beneath them
    struct arm usual_arm;
    double most_cuff_mmhg; // the limit within which identification works
    struct bridge_settings bridge;
    struct queue *queue;
    struct observer observer;
    double clock_s;         // the length of all acquisitions so far
    struct capture capture; // of the last acquisition
    enum reference_source reference;
    bool catheter_corrected; // for these dynamics, which were measured:
    struct mode catheter;
    // Only when paced:
    int lock;
    struct supervisor supervisor;
    struct realtime realtime;
    struct timing timing;
};

// Powers nothing. NULL on failure.
struct bench *bench_open(const struct rig *rig, struct bench_options options, struct error *error);
void bench_close(struct bench *bench);

struct acquisition {
    struct task *task;
    uint64_t seed;
    unsigned channels;        // beside the pressures and the current
    const struct arm *arm;    // NULL for the usual one, at rest
    struct observer observer; // beside the bench's
    struct brief_inflation neonatal;
    bool identifying;       // its time inflated is the rig's choice, not a protocol's
    bool without_heartbeat; // leaves the watchdog relay open
};

// Zeroes the sensors and runs the task. False after a trip, which is in the capture, or when
// the acquisition could not start; `error` says which.
bool bench_acquire(struct bench *bench, const struct acquisition *acquisition, struct error *error);
bool bench_tripped(const struct bench *bench);
// NULL if a person must attend. Its functions take the bench's `plant`.
const struct attendant *bench_attendant(const struct bench *bench);
// The catheter's dynamics: as the rig file states them, or else as measured, or else NULL.
const struct mode *bench_catheter(const struct bench *bench);
// Chooses, from what identification found of the catheter, how later acquisitions get their
// reference.
void bench_learn_catheter(struct bench *bench, const struct pump_model *model);
// What play_new() needs to know of this bench.
struct play_bench bench_for_play(const struct bench *bench);

#endif
