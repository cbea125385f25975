// Makes the arm's pressure follow a target: the inverse model with look-ahead, a learner that keeps
// that model true, and gentle feedback for the rest. Arithmetic only.
#ifndef PUMP_CONTROLLER_H
#define PUMP_CONTROLLER_H

#include "common/filter.h"
#include "pump/bridge.h"
#include "pump/course.h"
#include "pump/cuff_trend.h"
#include "pump/learner.h"
#include "pump/model.h"
#include "pump/terms.h"

enum {
    // Beside the kernel's and the course's: a frame to gather the target, and one to filter it.
    LOOKAHEAD_FRAMES = KERNEL_AHEAD + COURSE_AHEAD + 2,
    LOOKAHEAD_TICKS = LOOKAHEAD_FRAMES * FRAME_TICKS,
};

// It brings the pump up from rest in this time. The target ahead should stay level meanwhile.
#define CONTROLLER_RISE_S 1.0

enum control_mode { CONTROL_CLOSED_LOOP, CONTROL_OPEN_LOOP };

struct control_input {
    double target_ahead_mmhg; // for LOOKAHEAD_TICKS from now
    double target_mmhg;       // for now
    double mmhg, cuff_mmhg;   // as sensed
    double applied_duty;      // what the bridge made of the last answer
    bool applied_enable;
    bool learning; // false while the target is still fading in
};

// Means over the ticks of a frame.
struct frame_means {
    double target_ahead_mmhg, target_mmhg, mmhg, cuff_mmhg, speed;
};

// From the target to the motor's speed.
struct planning {
    struct feature_maker maker;
    struct window window;
    struct course course;
};

// From the sensors to the learner. Features and head pass through the same low-pass.
struct checking {
    struct feature_maker maker;
    struct window window;
    struct biquad band;
    double band_states[2][TERM_COUNT];
    bool begun;                             // the first lesson's sum has been started
    double made_mmhg;                       // the head of the latest frame
    double heads[WINDOW_FRAMES], head_mmhg; // a ring, and the one for the lesson in hand
};

struct controller {
    struct inverse_model model;
    struct motor steady_motor; // the open loop's map
    enum control_mode mode;
    double max_duty, max_brake;
    struct kernels kernels;

    size_t ticks;
    struct frame_means means;
    struct cuff_trend cuff;
    struct planning planning;
    struct checking checking;
    struct learner learner;
    struct feedback feedback;
    double feedback_speed;
    double speed, asked_speed; // the model's, and the one that the target needs
    bool saturated;            // on this tick
    bool was_saturated;        // on any tick of this frame
};

void controller_init(struct controller *controller, const struct pump_model *model,
                     const struct bridge_settings *bridge, enum control_mode mode);
// Returns this tick's duty.
double controller_step(struct controller *controller, const struct control_input *input);

#endif
