// Plays a waveform under a cuff cycle.
#include "rig/tasks/play.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/catheter.h"

#define CLOSE_ENOUGH_MMHG 0.3
#define STILL_IMPROVING 0.8
#define ERROR_LAG_S 0.004 // about the band of a recording
#define MATCH_LAG_S 2.0
#define MATCH_PRIOR_MMHG 5.0 // below about this pressure, the sensors are taken to match
#define SPARE_S 60.0
#define OPEN_ARTERY_MMHG 10.0 // this far under the diastolic pressure, a cuff no longer shuts it
enum { GOOD_BEATS = 2, MOST_SETTLING_BEATS = 40 };

// The proximal sensor is quick, but the catheter is the reference. So the first is scaled by the
// gain that has lately matched it to the second, by least squares.
static double matched_proximal(struct sensor_match *match, const double *values)
{
    double proximal = values[CHANNEL_PROXIMAL], prior = square(MATCH_PRIOR_MMHG);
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

// Works out the target for the end of the look-ahead, and keeps it until it is due.
static struct target plan_target(struct play *play, const struct readings *readings)
{
    const struct play_setup *setup = &play->setup;
    double time_s = setup->start_s + readings->time_s + LOOKAHEAD_TICKS * play->tick_s;
    struct target target;
    if (setup->virtual_artery)
        target.true_mmhg = virtual_artery_step(setup->virtual_artery, time_s, LOOKAHEAD_TICKS,
                                               readings->values[CHANNEL_CUFF]);
    else
        target.true_mmhg = waveform_at(setup->waveform, time_s);
    // The level comes first and the pulse after, since an empty artery is too soft to pulse.
    if (play->ticks == 0) {
        play->first_mmhg = target.true_mmhg;
        if (play->through_catheter)
            biquad_prime(&play->catheter, play->first_mmhg);
    }
    double pulsing = ease((readings->time_s - CONTROLLER_RISE_S) / (FADE_IN_S - CONTROLLER_RISE_S));
    target.true_mmhg = mix(play->first_mmhg, target.true_mmhg, pulsing);
    // For the true pressure to follow the target, a catheter must read what it would make of it.
    target.sensed_mmhg = target.true_mmhg;
    if (play->through_catheter)
        target.sensed_mmhg = biquad_step(&play->catheter, target.true_mmhg);
    double risen = square(ease(readings->time_s / CONTROLLER_RISE_S)); // pressure goes as speed^2
    play->targets[(play->ticks + LOOKAHEAD_TICKS) % PLAY_AHEAD_TICKS] =
        (struct target){risen * target.true_mmhg, risen * target.sensed_mmhg};
    return target;
}

static void drive_pump(struct play *play, const struct readings *readings, struct demand *demand)
{
    struct target ahead = plan_target(play, readings);
    struct target due = play->targets[play->ticks++ % PLAY_AHEAD_TICKS];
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

// Settled is two beats running that are close, or within tolerance and getting no better.
static void watch_settling(struct play *play, const struct readings *readings)
{
    if (readings->time_s < FADE_IN_S + LOOKAHEAD_TICKS * TICK_S)
        return;
    tally(play);
    if ((double)play->tally.ticks < play->setup.waveform->beat_s * TICK_HZ)
        return;
    double rms = play_error_mmhg(play);
    bool good = rms <= play->setup.tolerance_mmhg &&
                (rms <= CLOSE_ENOUGH_MMHG || rms > STILL_IMPROVING * play->last_rms);
    play->good_beats = good ? play->good_beats + 1 : 0;
    play->last_rms = rms;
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
    for (unsigned i = 0; setup->segments && i < setup->segments->count; i++)
        total_s += setup->segments->items[i].duration_s;
    return total_s;
}

static void prepare_pump(struct play *play, const struct bench *bench)
{
    const struct pump_model *model = &play->setup.phantom->pump;
    const struct mode *catheter = bench_catheter(bench);
    play->matching = model->sensor != rig_reference(bench->rig);
    play->match.catheter = (struct biquad){.b0 = 1};
    if (model->catheter_measured)
        play->match.catheter = mode_filter(model->catheter);
    play->through_catheter = catheter && model->sensor == CHANNEL_CATHETER;
    if (play->through_catheter)
        play->catheter = mode_filter(*catheter);
    const struct waveform *waveform = play->setup.waveform;
    if (inverse_artery_is_heavy(&model->inverse))
        play->cycle.release_to_mmhg =
            fmax(series_min(waveform->mmhg, waveform->count) - OPEN_ARTERY_MMHG, 1);
    controller_init(&play->controller, model, &bench->bridge, play->setup.mode);
}

struct play *play_new(const struct bench *bench, struct play_setup setup)
{
    struct play *play = memory_new(1, sizeof *play);
    play->task = (struct task){play_step, longest_s(&setup, &bench->rig->limits)};
    play->setup = setup;
    play->tick_s = bench->daq->tick_s;
    play->listen = setup.listen;
    play->last_rms = INFINITY;
    play->settled = !setup.waveform;
    play->cycle.model = setup.phantom->cuff;
    play->cycle.regulated = rig_has_regulator(bench->rig);
    play->cycle.beat_s = setup.waveform ? setup.waveform->beat_s : 1;
    if (setup.segments)
        play->cycle.segments = *setup.segments;
    if (setup.waveform)
        prepare_pump(play, bench);
    return play;
}
