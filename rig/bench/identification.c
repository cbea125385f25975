// Identifies the pump, the cuff's pneumatics, and a linear tube.
#include "rig/bench/identification.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/bench/pump_identification.h"
#include "rig/tasks/play.h"

// The tube's gain is measured with the cuff below the pulse, and again at its top.
#define DISTENDED_MMHG 50.0
#define SQUEEZED_MMHG 130.0
#define TUBE_HOLD_S 7.0 // five beats, between the filter's two transients
#define BELOW_PULSE_HZ 0.5
#define TUBE_TOLERANCE_MMHG 5.0 // loose, since the gain is of the pulse that was really played

// The cuff's swing for each mmHg of the tube's. By Boyle's law it goes as the cuff's absolute
// pressure, by which it is scaled to a cuff at 100 mmHg.
static double tube_gain(const struct capture *capture, unsigned segment)
{
    struct span span = capture_segment(capture, segment);
    size_t count = span_length(span);
    double *line =
        series_copy(capture->traces[reference_channel(capture->reference)] + span.from, count);
    double *cuff = series_copy(capture->traces[CHANNEL_CUFF] + span.from, count);
    double level_mmhg = series_mean(cuff, count);
    filter_highpass(line, count, BELOW_PULSE_HZ, TICK_HZ);
    filter_highpass(cuff, count, BELOW_PULSE_HZ, TICK_HZ);
    size_t margin = TICK_HZ;
    double gain = series_line(line + margin, cuff + margin, count - 2 * margin).slope;
    free(line);
    free(cuff);
    return gain * (ATMOSPHERE_MMHG + CUFF_RATED_MMHG) / (ATMOSPHERE_MMHG + level_mmhg);
}

// Returns the number of the segment in which the cuff is sealed.
static unsigned add_sealed_hold(struct segments *segments, enum phase moving, double mmhg)
{
    segments_add(segments, (struct segment){.kind = SEGMENT_MOVE,
                                            .phase = moving,
                                            .to_mmhg = mmhg,
                                            .monitor = MONITOR_SERVICE});
    return segments_add(segments, (struct segment){.kind = SEGMENT_SEAL,
                                                   .phase = PHASE_SWEEP,
                                                   .duration_s = TUBE_HOLD_S,
                                                   .monitor = MONITOR_SERVICE});
}

bool identify_tube(struct bench *bench, uint64_t seed, const struct phantom *phantom,
                   struct tube_model *model, struct error *error)
{
    static const struct pulse pulse = {.sbp = 130, .dbp = 80, .pulse_bpm = 60, .shape_index = 0.42};
    struct segments segments = {0};
    unsigned distended = add_sealed_hold(&segments, PHASE_INFLATE, DISTENDED_MMHG);
    unsigned squeezed = add_sealed_hold(&segments, PHASE_SWEEP, SQUEEZED_MMHG);
    segments_add(&segments, (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP});

    struct waveform waveform = waveform_synthesise(&pulse, 0);
    struct play *play =
        play_new(bench_for_play(bench), (struct play_setup){.phantom = phantom,
                                                            .waveform = &waveform,
                                                            .tolerance_mmhg = TUBE_TOLERANCE_MMHG,
                                                            .segments = &segments});
    struct acquisition acquisition = {.task = &play->task, .seed = random_derive(seed, "tube", 0)};
    bool acquired = bench_acquire(bench, &acquisition, error);
    bool settled = play->settled;
    free(play);
    waveform_free(&waveform);
    if (!acquired)
        return false;
    if (!settled)
        return FAIL(error, "the pump would not settle on %g/%g mmHg; run 'pulserig characterize'",
                    pulse.sbp, pulse.dbp);

    double low = tube_gain(&bench->capture, distended);
    double high = tube_gain(&bench->capture, squeezed);
    *model = (struct tube_model){.gain = clamp((low + high) / 2, 0, 1), .linearity = high / low};
    return true;
}

// A phantom that holds only the lumped model is played as it is, as it always was.
bool phantom_lacks_pump(const struct phantom *phantom, struct needs needs)
{
    const struct pump_model *pump = &phantom->pump;
    return !phantom->has_pump || pump->trial_mmhg > HOPELESS_TRIAL_MMHG ||
           (needs.sweeps && pump->inverse_measured && !pump->inverse.artery_measured);
}

bool phantom_lacks(const struct phantom *phantom, struct needs needs)
{
    return phantom_lacks_pump(phantom, needs) || (needs.cuff && !phantom->has_cuff) ||
           (needs.tube && !phantom->has_tube);
}

// Takes over `tree`.
static bool become(struct phantom *phantom, struct settings *tree, struct error *error)
{
    bool sound = phantom_from_settings(phantom, tree, error);
    settings_free(tree);
    return sound;
}

static bool add_cuff(struct bench *bench, uint64_t seed, struct needs needs,
                     struct phantom *phantom, struct error *error)
{
    if (!needs.cuff || phantom->has_cuff)
        return true;
    struct cuff_model cuff;
    if (!identify_cuff(bench, seed, &cuff, NULL, error))
        return false;
    struct settings *tree = phantom_settings(phantom);
    phantom_put_cuff(tree, &cuff);
    return become(phantom, tree, error);
}

static bool add_tube(struct bench *bench, uint64_t seed, struct needs needs,
                     struct phantom *phantom, struct error *error)
{
    if (!needs.tube || phantom->has_tube)
        return true;
    struct tube_model tube;
    if (!identify_tube(bench, seed, phantom, &tube, error))
        return false;
    struct settings *tree = phantom_settings(phantom);
    phantom_put_tube(tree, &tube);
    return become(phantom, tree, error);
}

// The chirps come first, so that a dead pump is found in seconds. The pulses need the cuff's
// sweeps.
static bool add_pump_and_cuff(struct bench *bench, uint64_t seed, struct needs needs,
                              struct phantom *phantom, struct error *error)
{
    struct pump_study study = {0};
    bool studied = study_chirps(bench, seed, &study, error) &&
                   add_cuff(bench, seed, needs, phantom, error) &&
                   study_pulses(bench, seed, needs.sweeps ? &phantom->cuff : NULL, &study, error);
    pump_study_free(&study);
    if (!studied || !pump_study_usable(&study, error))
        return false;
    struct settings *tree = phantom_settings(phantom);
    phantom_put_pump(tree, &study.model);
    return become(phantom, tree, error);
}

bool identify_missing(struct bench *bench, uint64_t seed, struct needs needs,
                      struct phantom *phantom, struct error *error)
{
    if (phantom_lacks_pump(phantom, needs) &&
        !add_pump_and_cuff(bench, seed, needs, phantom, error))
        return false;
    return add_cuff(bench, seed, needs, phantom, error) &&
           add_tube(bench, seed, needs, phantom, error);
}
