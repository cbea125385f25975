// Loads or synthesises each subject's waveform.
#include "rig/run/stimulus.h"

#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "daq/files/files.h"
#include "pump/changes.h"
#include "pump/recorded.h"
#include "rig/run/playback.h"

#include <math.h>
#include <stdlib.h>

#define USUAL_MEASUREMENT_S 60.0
#define END_SLACK_S 1.0 // people round a file's length

static bool same_text(const char *a, const char *b)
{
    return a == b || text_equal(a, b);
}

static bool same_signal(const struct source_file *a, const struct source_file *b)
{
    return a && same_text(a->path, b->path) && same_text(a->channel, b->channel) &&
           same_text(a->unit, b->unit) && same_text(a->time_unit, b->time_unit) &&
           a->rate_hz == b->rate_hz && a->scale == b->scale && a->offset == b->offset;
}

static bool load_signal(struct stimulus *stimulus, const struct source_file *source,
                        enum pressure_kind kind, struct error *error)
{
    if (same_signal(stimulus->source, source))
        return true;
    struct read_options options = {
        .channel = source->channel,
        .rate_hz = source->rate_hz,
        .scale = source->scale,
        .offset = source->offset,
        .unit = source->unit,
        .time_unit = source->time_unit,
        .in_protocol = true,
    };
    recording_free(&stimulus->file);
    stimulus->source = NULL;
    if (!recording_read(&stimulus->file, source->path, &options, error))
        return false;
    stimulus->signal = recording_pressure(&stimulus->file, kind, &options, error);
    if (!stimulus->signal)
        return FAIL_IN(error, "%s", source->path);
    stimulus->source = source;
    return true;
}

static void forget_subject(struct stimulus *stimulus)
{
    waveform_free(&stimulus->waveform);
    free(stimulus->virtual_artery);
    free(stimulus->notes.text);
    stimulus->subject = NULL;
    stimulus->virtual_artery = NULL;
    stimulus->notes = (struct buffer){0};
}

static bool prepare_playback(struct stimulus *stimulus, const struct plan *plan,
                             const struct subject *subject, double tube_gain, struct error *error)
{
    if (!load_signal(stimulus, &subject->oscillations, PRESSURE_CUFF, error))
        return false;
    stimulus->virtual_artery = playback_artery(stimulus->signal, plan->virtual_size_mmhg, tube_gain,
                                               &stimulus->notes, error);
    if (!stimulus->virtual_artery)
        return FAIL_IN(error, "%s", subject->oscillations.path);
    // The waveform only keeps the beat, so its shape is of no account.
    struct pulse pulse = {.sbp = subject->pulse.sbp,
                          .dbp = subject->pulse.dbp,
                          .pulse_bpm = 60 / stimulus->virtual_artery->beat_s,
                          .shape_index = 0.4};
    stimulus->waveform = waveform_synthesise(&pulse, 0);
    stimulus->beats = (struct beat_summary){
        .sbp = pulse.sbp, .dbp = pulse.dbp, .map = NAN, .pulse_bpm = pulse.pulse_bpm};
    return true;
}

// A short file is simply looped. But one that ends within a stated stretch may be the wrong file.
static void note_early_end(struct stimulus *stimulus, const struct source_file *source)
{
    double left_s = (double)stimulus->signal->count / stimulus->signal->rate_hz - source->start_s;
    bool stated = source->duration_s != PLAN_WAVEFORM_S;
    bool scant = source->start_s > 0 && left_s < USUAL_MEASUREMENT_S;
    if ((stated || scant) && left_s < source->duration_s - END_SLACK_S)
        buffer_printf(&stimulus->notes,
                      "%sonly %.0f s of the %g asked for are in the file, and they are looped",
                      stimulus->notes.length > 0 ? "; " : "", left_s, source->duration_s);
}

static bool prepare_pressure(struct stimulus *stimulus, const struct plan *plan,
                             const struct subject *subject, double tube_gain, struct error *error)
{
    const struct source_file *source = &subject->waveform;
    // An ideal subject has one rhythm, of which each repeat plays another part.
    uint64_t seed = random_derive(plan->seed, subject->id, 1);
    if (subject->pulse.lifelike)
        seed = random_derive(seed, "repeat", stimulus->repeat);
    if (!source->path)
        stimulus->waveform = waveform_synthesise(&subject->pulse, seed);
    else if (!load_signal(stimulus, source, PRESSURE_ARTERIAL, error))
        return false;
    else if (!waveform_from_signal(&stimulus->waveform, stimulus->signal, source->start_s,
                                   source->duration_s, &stimulus->notes, error))
        return FAIL_IN(error, "%s", source->path);
    if (source->path)
        note_early_end(stimulus, source);
    if (!changes_apply(&stimulus->waveform, &subject->pulse, stimulus->repeat, seed, error))
        return false;
    stimulus->beats = waveform_beats(&stimulus->waveform);
    if (plan->virtual_artery && tube_gain > 0)
        stimulus->virtual_artery = virtual_artery_for_subject(&stimulus->waveform, &subject->arm,
                                                              plan->virtual_size_mmhg, tube_gain);
    return true;
}

bool stimulus_prepare(struct stimulus *stimulus, const struct plan *plan,
                      const struct subject *subject, size_t repeat, double tube_gain,
                      struct error *error)
{
    bool same_repeat = stimulus->repeat == repeat || !changes_set_repeats_apart(&subject->pulse);
    stimulus->repeat = repeat;
    bool built = !plan->virtual_artery ||
                 (stimulus->virtual_artery && stimulus->virtual_artery->tube_gain == tube_gain);
    if (stimulus->subject == subject && same_repeat && built)
        return true;
    forget_subject(stimulus);
    bool prepared;
    if (subject->oscillations.path)
        prepared = prepare_playback(stimulus, plan, subject, tube_gain, error);
    else
        prepared = prepare_pressure(stimulus, plan, subject, tube_gain, error);
    if (!prepared)
        return FAIL_IN(error, "%s:%zu: subject '%s'", plan->path, subject->line, subject->id);
    stimulus->subject = subject;
    return true;
}

struct bounds stimulus_pressures(const struct stimulus *stimulus)
{
    const struct waveform *waveform = &stimulus->waveform;
    if (waveform->loop_from == 0)
        return (struct bounds){.low = stimulus->beats.dbp, .high = stimulus->beats.sbp};
    return (struct bounds){.low = series_min(waveform->mmhg, waveform->count),
                           .high = series_max(waveform->mmhg, waveform->count)};
}

struct hash stimulus_file_hash(const struct stimulus *stimulus)
{
    const struct signal *signal = stimulus->signal;
    const struct waveform *waveform = &stimulus->waveform;
    if (stimulus->subject->oscillations.path)
        return hash_bytes(signal->values, signal->count * sizeof(double));
    if (stimulus->subject->waveform.path)
        return hash_bytes(waveform->mmhg, waveform->count * sizeof(double));
    return (struct hash){0};
}

static void put_figures(struct buffer *text, const double *figures, size_t count)
{
    for (size_t i = 0; i < count; i++)
        buffer_printf(text, " %.10g", figures[i]);
}

// Each group is left out unless it applies, so that an ideal subject keeps its digest.
static void put_later_figures(struct buffer *text, const struct subject *subject,
                              const struct plan *plan)
{
    const struct pulse *pulse = &subject->pulse;
    const struct arm *arm = &subject->arm;
    const double limb[] = {arm->physique.cuff, arm->physique.artery};
    if (limb[0] != 0 || limb[1] != 0)
        put_figures(text, limb, COUNT_OF(limb));
    const double person[] = {plan->seed,        pulse->age,     pulse->mayer_mmhg,
                             pulse->drift_mmhg, arm->sway_mmhg, arm->physique.collapse};
    if (arm->lifelike)
        put_figures(text, person, COUNT_OF(person));
    for (size_t i = 0; i < pulse->change_count; i++) {
        const struct change *change = &pulse->changes[i];
        const double figures[] = {change->sbp,    change->dbp,    fmax(change->at_s, -1),
                                  change->over_s, change->repeat, change->over_repeats};
        put_figures(text, figures, COUNT_OF(figures));
    }
    struct bounds above = plan->cuff.above_sbp_mmhg;
    struct bounds below = plan->cuff.below_dbp_mmhg;
    const double margins[] = {plan->seed, above.low, above.high, below.low, below.high};
    if (!isnan(above.low) || !isnan(below.low))
        put_figures(text, margins, COUNT_OF(margins));
}

struct hash stimulus_digest(const struct stimulus *stimulus, const struct plan *plan)
{
    const struct pulse *pulse = &stimulus->subject->pulse;
    const struct arm *arm = &stimulus->subject->arm;
    bool seeded = pulse->variation_percent > 0 || pulse->ectopic_percent > 0 ||
                  pulse->fibrillation || arm->motion.random;
    // Runs are compared by this, so whatever is added must leave the text alone at its default.
    const double figures[] = {
        pulse->sbp,
        pulse->dbp,
        pulse->pulse_bpm,
        pulse->shape_index,
        pulse->breathing_mmhg,
        pulse->breaths_per_min,
        pulse->variation_percent,
        pulse->ectopic_percent,
        pulse->fibrillation,
        arm->stiffness,
        fmax(arm->poisson, 0),
        arm->hold_down_mmhg,
        arm->motion.kind,
        arm->motion.size_mmhg,
        arm->motion.rate_hz,
        arm->motion.random,
        seeded ? plan->seed : 0,
        plan->virtual_size_mmhg,
        plan->cuff.kind,
        plan->cuff.rate_mmhg_s,
        plan->cuff.step_mmhg,
    };
    struct buffer text = {0};
    buffer_put(&text, stimulus_file_hash(stimulus).hex);
    put_figures(&text, figures, COUNT_OF(figures));
    put_later_figures(&text, stimulus->subject, plan);
    struct hash digest = hash_bytes(text.text, text.length);
    free(text.text);
    return digest;
}

void stimulus_free(struct stimulus *stimulus)
{
    forget_subject(stimulus);
    recording_free(&stimulus->file);
    stimulus->source = NULL;
}
