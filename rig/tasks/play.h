// The task of a measurement: fade the waveform in, wait for it to settle, run the cuff's cycle.
#ifndef RIG_TASKS_PLAY_H
#define RIG_TASKS_PLAY_H

#include "pump/controller.h"
#include "pump/virtual_artery.h"
#include "pump/waveform.h"
#include "rig/bench/bench.h"
#include "rig/tasks/cuff_cycle.h"
#include "rig/tasks/listen.h"

#define FADE_IN_S 1.5
enum { PLAY_AHEAD_TICKS = 256 };
_Static_assert((int)LOOKAHEAD_TICKS < (int)PLAY_AHEAD_TICKS, "a target is kept until it is due");

struct play_setup {
    const struct phantom *phantom;
    const struct waveform *waveform;       // NULL leaves the pump off
    double start_s;                        // within the waveform
    struct virtual_artery *virtual_artery; // if set, it shapes the target
    enum control_mode mode;
    double tolerance_mmhg;           // RMS, within which the waveform may count as settled
    const struct segments *segments; // NULL to listen to a monitor
    struct listen listen;
};

struct target {
    double true_mmhg, sensed_mmhg;
};

// Running means of proximal x catheter, and of proximal squared.
struct sensor_match {
    struct biquad catheter; // which the proximal sensor first passes through
    double product, square;
};

// Over the beat in hand while the waveform settles, and then over the cuff's cycle.
struct error_tally {
    double error_squares;
    size_t ticks;
};

struct play {
    struct task task;
    struct play_setup setup;
    double tick_s, first_mmhg;
    bool matching, through_catheter;

    struct controller controller;
    struct sensor_match match;
    struct biquad catheter;
    struct target targets[PLAY_AHEAD_TICKS];
    size_t ticks;
    double error_mmhg, lumped_speed;
    struct error_tally tally;

    bool settled;
    unsigned settling_beats, good_beats;
    double last_rms;
    struct cuff_cycle cycle;
    struct listen listen;
};

// Free with free().
struct play *play_new(const struct bench *bench, struct play_setup setup);
// The RMS error of the pressure that the loop saw, over the cuff's cycle.
double play_error_mmhg(const struct play *play);

#endif
