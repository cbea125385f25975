// Runs an acquisition for the step in hand, and stores it.
#include "rig/characterise/acquire.h"

#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/store/recordings.h"

#include <stdlib.h>

#define SETTLED_MMHG 10.0 // RMS; loose, since the steps go by what the sensors read

uint64_t acquire_seed(const struct characterisation *job)
{
    return random_derive(job->session.seed, job->step->name, job->acquisitions);
}

bool acquire_keep(struct characterisation *job, struct error *error)
{
    struct step *step = job->step;
    job->acquisitions++;
    struct recording_place place = {
        .folder = &job->folder,
        .stem = pool_printf(step->pool, "%s-%u", step->name, job->acquisitions),
        .noted = step_recording(step),
        .pool = step->pool,
    };
    return recordings_write_capture(place, job->bench, TICK_HZ, error);
}

bool acquire_play(struct characterisation *job, const struct waveform *waveform,
                  const struct segments *segments, struct acquisition acquisition,
                  struct error *error)
{
    struct play_setup setup = {
        .phantom = &job->models,
        .waveform = waveform,
        .tolerance_mmhg = SETTLED_MMHG,
        .segments = segments,
    };
    struct play *play = play_new(bench_for_play(job->bench), setup);
    acquisition.task = &play->task;
    acquisition.seed = acquire_seed(job);
    bool acquired = bench_acquire(job->bench, &acquisition, error);
    bool settled = play->settled;
    free(play);
    if (!acquired || !acquire_keep(job, error))
        return false;
    if (!settled)
        return FAIL(
            error,
            "the pump cannot hold %.0f mmHg; raise daq.bridge.max_duty or the "
            "supply's voltage, narrow the bypass, or lower calibration.at in a session file",
            series_max(waveform->mmhg, waveform->count));
    return true;
}

struct segments sweep_segments(double bottom_mmhg)
{
    struct cuff_profile profile = {
        .kind = PROFILE_DEFLATE,
        .rate_mmhg_s = SWEEP_MMHG_S,
        .top_mmhg = SWEEP_TOP_MMHG,
        .bottom_mmhg = bottom_mmhg,
    };
    return segments_for_profile(&profile, MOTION_NONE);
}

bool acquire_sweep(struct characterisation *job, struct pulse pulse, double bottom_mmhg,
                   struct acquisition acquisition, struct error *error)
{
    struct waveform waveform = waveform_synthesise(&pulse, 0);
    struct segments segments = sweep_segments(bottom_mmhg);
    bool played = acquire_play(job, &waveform, &segments, acquisition, error);
    waveform_free(&waveform);
    return played;
}

bool acquire_chirps(struct characterisation *job, struct pump_study *study, struct error *error)
{
    *study = (struct pump_study){0};
    bool probed = study_chirps(job->bench, acquire_seed(job), study, error);
    pump_study_free(study);
    if (!probed)
        return false;
    return acquire_keep(job, error);
}

double *acquired_line_pressure(const struct characterisation *job)
{
    const struct capture *capture = &job->bench->capture;
    const double *readings = capture->traces[reference_channel(capture->reference)];
    struct mode catheter = job->catheter;
    if (isnan(catheter.natural_hz) && job->models.pump.catheter_measured)
        catheter = job->models.pump.catheter;
    if (capture->reference != REFERENCE_CATHETER || isnan(catheter.natural_hz))
        return series_copy(readings, capture->count);
    return catheter_corrected(readings, capture->count, catheter);
}
