// Twins for tests.
#include "tests/rigging.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/text.h"
#include "rig/bench/identification.h"
#include "rig/run/assess.h"

static void give_up(const char *yaml, const struct error *error)
{
    fprintf(stderr, "%s\n%s\n", yaml, error->text);
    abort();
}

struct rigging *rigging_open(const char *yaml, unsigned seed)
{
    struct rigging *rigging = memory_new(1, sizeof *rigging);
    struct error error;
    char *text = text_printf("format: 1\n%s", yaml);
    struct config *config = config_parse("rig", text, &error);
    free(text);
    if (!config || !rig_read(&rigging->rig, config, RIG_TO_RUN, &error) ||
        !(rigging->bench = bench_open(&rigging->rig, (struct bench_options){seed}, &error)))
        give_up(yaml, &error);
    return rigging;
}

struct rigging *rigging_new(const char *yaml, unsigned seed)
{
    struct rigging *rigging = rigging_open(yaml, seed);
    struct error error;
    struct needs needs = {.cuff = true, .sweeps = true};
    if (!identify_missing(rigging->bench, seed, needs, &rigging->phantom, &error))
        give_up(yaml, &error);
    bench_learn_catheter(rigging->bench, &rigging->phantom.pump);
    return rigging;
}

void rigging_free(struct rigging *rigging)
{
    bench_close(rigging->bench);
    phantom_free(&rigging->phantom);
    rig_free(&rigging->rig);
    free(rigging);
}

struct played rigging_play(struct rigging *rigging, const struct waveform *waveform,
                           const struct segments *segments, enum control_mode mode)
{
    struct bench *bench = rigging->bench;
    struct error error;
    struct play *play =
        play_new(bench_for_play(bench),
                 (struct play_setup){&rigging->phantom, waveform, .mode = mode,
                                     .tolerance_mmhg = mode == CONTROL_OPEN_LOOP ? 100 : 1.5,
                                     .segments = segments});
    struct played played = {.finished =
                                bench_acquire(bench, &(struct acquisition){&play->task, 1}, &error),
                            .rmse = INFINITY};
    played.settled = play->settled;
    played.settling_beats = play->settling_beats;
    free(play);
    if (!played.finished || !played.settled)
        return played;
    played.span = capture_phases(&bench->capture, PHASE_INFLATE, PHASE_REST);
    played.recording =
        capture_recording(&bench->capture, played.span, 250, bench->daq, bench_catheter(bench));
    struct tracking tracking;
    assess_tracking(&tracking, &played.recording);
    played.rmse = tracking.rmse_mmhg;
    played.sbp_error = tracking.error_mmhg[QUANTITY_SBP];
    played.dbp_error = tracking.error_mmhg[QUANTITY_DBP];
    return played;
}

struct segments deflation_from(double top_mmhg, double bottom_mmhg)
{
    return segments_for_profile(
        &(struct cuff_profile){PROFILE_DEFLATE, 3, 0, top_mmhg, bottom_mmhg, .rest_s = 2},
        MOTION_NONE);
}

char *random_bench(unsigned seed)
{
    gsl_rng *random = random_new(seed, "bench under test");
    double f[6];
    for (size_t i = 0; i < COUNT_OF(f); i++)
        f[i] = exp(gsl_ran_flat(random, log(0.67), log(1.5)));
    double delay_ms = gsl_ran_flat(random, 2, 12);
    gsl_rng_free(random);
    return text_printf("twin:\n  motor: {inertia_kg_m2: %g, resistance_ohm: %g}\n"
                       "  circuit: {head_mmhg_s2: %g, inertance_mmhg_s2_ml: %g, "
                       "compliance_ml_mmhg: %g, bypass_mmhg_s_ml: %g}\n"
                       "  sensors: {delay_ms: %g}\n",
                       4e-5 * f[0], 0.6 * f[1], 1.867e-3 * f[2], 0.015 * f[3], 0.02 * f[4],
                       1.1 * f[5], delay_ms);
}
