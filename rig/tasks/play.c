// Plays a waveform under a cuff cycle.
#include "rig/tasks/play.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/catheter.h"

#define CLOSE_ENOUGH_MMHG 0.3   // RMS; what identification asks of its trial
#define STILL_IMPROVING 0.8     // of the last beat's error; found by trial on the twin
#define ERROR_LAG_S 0.004       // about the band of a recording
#define MATCH_LAG_S 2.0         // a few beats
#define MATCH_PRIOR_MMHG 5.0    // below about this pressure, the sensors are taken to match
#define SPARE_S 60.0            // in the deadline, beside all that the steps could need
#define OPEN_ARTERY_MMHG 10.0   // this far under the diastolic pressure, a cuff no longer shuts it
#define LOWEST_RELEASE_MMHG 1.0 // since 0 would mean that no release is needed
#define NOMINAL_BEAT_S 1.0      // for the cuff's means, when there is no pulse
enum {
    GOOD_BEATS = 2,           // running, since one may be luck
    MOST_SETTLING_BEATS = 40, // then the play ends, unsettled
};

// The proximal sensor is quick, but the catheter is the reference. So the first is scaled by the
// gain that has lately matched it to the second, by least squares. With x the proximal sensor as
// the catheter would show it, and y the catheter, in mmHg:
//   gain = (mean(x y) + prior^2) / (mean(x^2) + prior^2)
static double matched_proximal(struct sensor_match *match, const double *values)
{
    double proximal = values[CHANNEL_PROXIMAL];
    double prior = square(MATCH_PRIOR_MMHG);
    double as_catheter = biquad_step(&match->catheter, proximal);
    lag_step(&match->product, as_catheter * values[CHANNEL_CATHETER], TICK_S / MATCH_LAG_S);
    lag_step(&match->square, square(as_catheter), TICK_S / MATCH_LAG_S);
    double gain = (match->product + prior) / (match->square + prior);
    return proximal * clamp(gain, 1 - MOST_SENSOR_MISMATCH, 1 + MOST_SENSOR_MISMATCH);
}

static double sensed_mmhg(struct play *play, const struct readings *readings)
{
    if (play->matching)
        return matched_proximal(&play->match, readings->values);
    return readings->values[play->setup.phantom->pump.sensor];
}

// The waveform at the end of the look-ahead.
static double pressure_ahead(struct play *play, const struct readings *readings)
{
    const struct play_setup *setup = &play->setup;
    double time_s = setup->start_s + readings->time_s + LOOKAHEAD_TICKS * play->tick_s;
    if (setup->virtual_artery)
        return virtual_artery_step(setup->virtual_artery, time_s, LOOKAHEAD_TICKS,
                                   readings->values[CHANNEL_CUFF]);
    return waveform_at(setup->waveform, time_s);
}

// Works out the target for the end of the look-ahead, and keeps it until it is due.
static struct target plan_target(struct play *play, const struct readings *readings)
{
    double mmhg = pressure_ahead(play, readings);
    // The level comes first and the pulse after, since an empty artery is too soft to pulse.
    if (play->ticks == 0) {
        play->first_mmhg = mmhg;
        if (play->through_catheter)
            biquad_prime(&play->catheter, play->first_mmhg);
    }
    double pulsing = ease((readings->time_s - CONTROLLER_RISE_S) / (FADE_IN_S - CONTROLLER_RISE_S));
    struct target target = {.true_mmhg = mix(play->first_mmhg, mmhg, pulsing)};
    // For the true pressure to follow the target, a catheter must read what it would make of it.
    target.sensed_mmhg = target.true_mmhg;
    if (play->through_catheter)
        target.sensed_mmhg = biquad_step(&play->catheter, target.true_mmhg);
    // The controller eases the pump's speed up from rest, and pressure goes as speed^2.
    double risen = square(ease(readings->time_s / CONTROLLER_RISE_S));
    play->targets[(play->ticks + LOOKAHEAD_TICKS) % PLAY_AHEAD_TICKS] = (struct target){
        .true_mmhg = risen * target.true_mmhg, .sensed_mmhg = risen * target.sensed_mmhg};
    return target;
}

static void drive_pump(struct play *play, const struct readings *readings, struct demand *demand)
{
    struct target ahead = plan_target(play, readings);
    struct target due = play->targets[play->ticks % PLAY_AHEAD_TICKS];
    play->ticks++;
    struct control_input input = {
        .target_ahead_mmhg = ahead.sensed_mmhg,
        .target_mmhg = due.sensed_mmhg,
        .mmhg = sensed_mmhg(play, readings),
        .cuff_mmhg = demand->bladder_mmhg,
        .applied_duty = readings->bridge.duty,
        .applied_enable = readings->bridge.enable,
        .learning = readings->time_s > FADE_IN_S,
    };
    demand->outputs.duty = controller_step(&play->controller, &input);
    demand->outputs.enable = true;
    demand->saturated = play->controller.saturated;
    demand->closed_loop = play->setup.mode == CONTROL_CLOSED_LOOP && input.learning;
    demand->target_mmhg = due.true_mmhg;
    // What the duty should give by the plain steady map, whatever has been learned since.
    demand->expected_line_mmhg = lumped_head_step(&play->setup.phantom->pump.lumped.motor,
                                                  &play->lumped_speed, &readings->bridge);
    demand->error_mmhg =
        lag_step(&play->error_mmhg, input.target_mmhg - input.mmhg, TICK_S / ERROR_LAG_S);
}

static void tally(struct play *play)
{
    play->tally.error_squares += square(play->error_mmhg);
    play->tally.ticks++;
}

double play_error_mmhg(const struct play *play)
{
    return sqrt(play->tally.error_squares / (double)play->tally.ticks);
}

// Within tolerance, and either close or getting no better.
static bool is_good_beat(const struct play *play, double rms_mmhg)
{
    if (rms_mmhg > play->setup.tolerance_mmhg)
        return false;
    return rms_mmhg <= CLOSE_ENOUGH_MMHG || rms_mmhg > STILL_IMPROVING * play->last_rms;
}

// Judges each whole beat, once the pulse is at its full size.
static void watch_settling(struct play *play, const struct readings *readings)
{
    if (readings->time_s < FADE_IN_S + LOOKAHEAD_TICKS * TICK_S)
        return;
    tally(play);
    if ((double)play->tally.ticks < play->setup.waveform->beat_s * TICK_HZ)
        return;
    double rms_mmhg = play_error_mmhg(play);
    if (is_good_beat(play, rms_mmhg))
        play->good_beats++;
    else
        play->good_beats = 0;
    play->last_rms = rms_mmhg;
    play->tally = (struct error_tally){0};
    play->settling_beats++;
    play->settled = play->good_beats >= GOOD_BEATS;
}

// Returns false once the cycle is over.
static bool run_cuff(struct play *play, double cuff_mmhg, struct demand *demand)
{
    if (!play->setup.segments)
        return listen_step(&play->listen, cuff_mmhg, demand);
    bool going = cuff_cycle_step(&play->cycle, cuff_mmhg, demand);
    demand->bladder_mmhg = cuff_mmhg - play->cycle.air.hose_drop_mmhg;
    return going;
}

static bool play_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct play *play = (struct play *)task;
    if (!play->settled) {
        demand->phase = PHASE_SETTLE;
        drive_pump(play, readings, demand);
        watch_settling(play, readings);
        return play->settled || play->settling_beats < MOST_SETTLING_BEATS;
    }
    if (readings->time_s < play->setup.cuff_from_s) {
        demand->phase = PHASE_SETTLE;
        drive_pump(play, readings, demand);
        return true;
    }
    bool going = run_cuff(play, readings->values[CHANNEL_CUFF], demand);
    if (play->setup.waveform) {
        drive_pump(play, readings, demand);
        tally(play);
    }
    return going;
}

// Each wait has a deadline of its own, with a better cause. This one is behind them all.
static double longest_s(const struct play_setup *setup, const struct limits *limits)
{
    double total_s = SPARE_S + 2 * limits->inflated_s + setup->listen.wait_s + setup->listen.rest_s;
    if (setup->waveform)
        total_s += MOST_SETTLING_BEATS * setup->waveform->beat_s;
    if (setup->segments)
        for (unsigned i = 0; i < setup->segments->count; i++)
            total_s += setup->segments->items[i].duration_s;
    return total_s;
}

static void prepare_pump(struct play *play, const struct play_bench *bench)
{
    const struct pump_model *model = &play->setup.phantom->pump;
    play->matching = model->sensor != rig_reference(bench->rig);
    play->match.catheter = (struct biquad){.b0 = 1}; // passes its input unchanged
    if (model->catheter_measured)
        play->match.catheter = mode_filter(model->catheter);
    if (bench->catheter && model->sensor == CHANNEL_CATHETER) {
        play->through_catheter = true;
        play->catheter = mode_filter(*bench->catheter);
    }
    controller_init(&play->controller, model, bench->bridge, play->setup.mode);
}

static void prepare_cuff(struct cuff_cycle *cycle, const struct play_setup *setup,
                         const struct rig *rig)
{
    cycle->model = setup->phantom->cuff;
    cycle->regulated = rig_has_regulator(rig);
    if (setup->segments)
        cycle->segments = *setup->segments;
    const struct waveform *waveform = setup->waveform;
    if (!waveform) {
        cycle->beat_s = NOMINAL_BEAT_S;
        return;
    }
    cycle->beat_s = waveform->beat_s;
    // A heavy artery that opens all at once hammers the line.
    if (inverse_artery_is_heavy(&setup->phantom->pump.inverse)) {
        double diastolic_mmhg = series_min(waveform->mmhg, waveform->count);
        cycle->release_to_mmhg = fmax(diastolic_mmhg - OPEN_ARTERY_MMHG, LOWEST_RELEASE_MMHG);
    }
}

struct play *play_new(struct play_bench bench, struct play_setup setup)
{
    struct play *play = memory_new(1, sizeof *play);
    play->task =
        (struct task){.step = play_step, .longest_s = longest_s(&setup, &bench.rig->limits)};
    play->setup = setup;
    play->tick_s = bench.tick_s;
    play->listen = setup.listen;
    play->last_rms = INFINITY;
    prepare_cuff(&play->cycle, &setup, bench.rig);
    if (setup.waveform)
        prepare_pump(play, &bench);
    else
        play->settled = true; // there is nothing to wait for
    return play;
}
