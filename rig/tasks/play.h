// The task of a measurement: fade the waveform in, wait for it to settle, run the cuff's cycle.
#ifndef RIG_TASKS_PLAY_H
#define RIG_TASKS_PLAY_H

#include "pump/controller.h"
#include "pump/virtual_artery.h"
#include "pump/waveform.h"
#include "rig/setup/rig.h"
#include "rig/tasks/cuff_cycle.h"
#include "rig/tasks/listen.h"

#define FADE_IN_S 1.5 // by then the level has risen, and the pulse has grown to its full size
enum { PLAY_AHEAD_TICKS = 256 };
_Static_assert((int)LOOKAHEAD_TICKS < (int)PLAY_AHEAD_TICKS, "a target is kept until it is due");

// What a play must know of the bench that it will run on.
struct play_bench {
    const struct rig *rig;
    const struct bridge_settings *bridge; // as this back end can drive it
    const struct mode *catheter;          // its dynamics; NULL if they are not known
    double tick_s;                        // as granted
};

struct play_setup {
    const struct phantom *phantom;
    const struct waveform *waveform;       // NULL leaves the pump off
    double start_s;                        // within the waveform
    double cuff_from_s;                    // the cuff waits until then, even once it has settled
    struct virtual_artery *virtual_artery; // if set, it shapes the target
    enum control_mode mode;
    double tolerance_mmhg;           // RMS, within which the waveform may count as settled
    const struct segments *segments; // NULL to listen to a monitor
    struct listen listen;
};

struct target {
    double true_mmhg;
    double sensed_mmhg; // what the loop's sensor should read of it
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
    double tick_s;

    // The water:
    struct controller controller;
    bool matching; // the loop's sensor is not the reference, and is scaled to it
    struct sensor_match match;
    bool through_catheter; // the loop's sensor is the catheter, whose dynamics are these:
    struct biquad catheter;
    double first_mmhg;                       // of the waveform
    struct target targets[PLAY_AHEAD_TICKS]; // a ring, by the tick at which each is due
    size_t ticks;
    double lumped_speed; // of the pump, by the plain model that the guard is given
    double error_mmhg;   // smoothed
    struct error_tally tally;

    // Settling:
    bool settled;
    unsigned settling_beats, good_beats;
    double last_rms; // the last beat's error, in mmHg

    // The cuff, by one of these:
    struct cuff_cycle cycle;
    struct listen listen;
};

// Free with free().
struct play *play_new(struct play_bench bench, struct play_setup setup);
// The RMS error of the pressure that the loop saw, over the cuff's cycle.
double play_error_mmhg(const struct play *play);

#endif
