// Identifies the pump, the cuff's pneumatics, and a linear tube.
#include "rig/bench/identification.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/model_file.h"
#include "rig/bench/pump_identification.h"
#include "rig/tasks/play.h"

// The cuff's swing for each mmHg of the tube's, scaled to a cuff at 100 mmHg.
static double tube_gain(const struct capture *capture, unsigned segment)
{
    struct span span = capture_segment(capture, segment);
    size_t count = span_length(span), margin = TICK_HZ;
    double *line = series_copy(capture->traces[reference_channel(capture->reference)] + span.from,
                               count),
           *cuff = series_copy(capture->traces[CHANNEL_CUFF] + span.from, count);
    double level = series_mean(cuff, count);
    filter_highpass(line, count, 0.5, TICK_HZ);
    filter_highpass(cuff, count, 0.5, TICK_HZ);
    double gain = series_line(line + margin, cuff + margin, count - 2 * margin).slope;
    free(line);
    free(cuff);
    return gain * (ATMOSPHERE_MMHG + 100) / (ATMOSPHERE_MMHG + level);
}

bool identify_tube(struct bench *bench, uint64_t seed, const struct phantom *phantom,
                   struct tube_model *model, struct error *error)
{
    struct waveform pulse = waveform_synthesise(&(struct pulse){130, 80, 60, 0.42}, 0);
    struct segments segments = {0};
    segments_add(&segments,
                 (struct segment){SEGMENT_MOVE, PHASE_INFLATE, 50, .monitor = MONITOR_SERVICE});
    unsigned distended =
        segments_add(&segments, (struct segment){SEGMENT_SEAL, PHASE_SWEEP, .duration_s = 7,
                                                 .monitor = MONITOR_SERVICE});
    segments_add(&segments,
                 (struct segment){SEGMENT_MOVE, PHASE_SWEEP, 130, .monitor = MONITOR_SERVICE});
    unsigned squeezed =
        segments_add(&segments, (struct segment){SEGMENT_SEAL, PHASE_SWEEP, .duration_s = 7,
                                                 .monitor = MONITOR_SERVICE});
    segments_add(&segments, (struct segment){SEGMENT_DUMP, PHASE_DUMP});
    struct play *play =
        play_new(bench_for_play(bench),
                 (struct play_setup){phantom, &pulse, .tolerance_mmhg = 5, .segments = &segments});
    bool taken =
        bench_acquire(bench, &(struct acquisition){&play->task, random_derive(seed, "tube", 0)},
                      error) &&
        (play->settled ||
         FAIL(error, "the pump would not settle on 130/80 mmHg; run 'pulserig characterize'"));
    if (taken) {
        double low = tube_gain(&bench->capture, distended),
               high = tube_gain(&bench->capture, squeezed);
        *model = (struct tube_model){clamp((low + high) / 2, 0, 1), high / low};
    }
    free(play);
    waveform_free(&pulse);
    return taken;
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

// Takes over `model`.
static bool add_model(struct phantom *phantom, const char *key, json_t *model, struct error *error)
{
    json_t *tree = phantom_json(phantom);
    json_object_set_new(json_put_object(tree, "model"), key, model);
    bool added = phantom_from_json(phantom, tree, error);
    json_decref(tree);
    return added;
}

static bool add_cuff(struct bench *bench, uint64_t seed, struct needs needs,
                     struct phantom *phantom, struct error *error)
{
    if (!needs.cuff || phantom->has_cuff)
        return true;
    struct cuff_model cuff;
    return identify_cuff(bench, seed, &cuff, NULL, error) &&
           add_model(phantom, "cuff", cuff_model_json(&cuff), error);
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
    return add_model(phantom, "pump", model_json(&study.model), error);
}

bool identify_missing(struct bench *bench, uint64_t seed, struct needs needs,
                      struct phantom *phantom, struct error *error)
{
    if (phantom_lacks_pump(phantom, needs) &&
        !add_pump_and_cuff(bench, seed, needs, phantom, error))
        return false;
    if (!add_cuff(bench, seed, needs, phantom, error))
        return false;
    if (needs.tube && !phantom->has_tube) {
        struct tube_model tube;
        return identify_tube(bench, seed, phantom, &tube, error) &&
               add_model(phantom, "tube", tube_model_json(&tube), error);
    }
    return true;
}
