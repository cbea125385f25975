// A run's own protocol.yaml spells every default out, so only a value that differs counts as
// stated.
#include "rig/run/ignored.h"

#include "common/memory.h"
#include "protocols/person.h"
#include "reports/record/criteria.h"

#include <math.h>

#define SWEEP_MARGINS_MMHG 70.0 // above SBP and below DBP together, in a usual cycle
#define SHORTEST_STEP_S 1.0     // a usual beat, and the drop before it
#define MOST_LENGTH_RATIO                                                                          \
    2.0 // of a stated stretch to the sweep, which inflating and settling lengthen
#define MOST_CHANCE_OF_NONE 0.05

struct review {
    const struct plan *plan;
    const struct rig *rig;
    struct pool *pool;
    struct texts *warnings;
};

// ---- Of subjects ----

static bool arm_is_fixed(const struct review *review)
{
    return !review->rig->driver->sets_arm;
}

static bool states_tissue(const struct subject *subject)
{
    return subject->arm.stiffness != 1 || !isnan(subject->arm.poisson);
}

static bool loses_motion(const struct review *review, const struct subject *subject)
{
    return subject->arm.motion.kind != MOTION_NONE && !rig_has_line(review->rig, LINE_MOTION);
}

static bool loses_tissue(const struct review *review, const struct subject *subject)
{
    return states_tissue(subject) && arm_is_fixed(review) && !review->plan->virtual_artery;
}

static bool loses_arm(const struct review *review, const struct subject *subject)
{
    const struct arm *arm = &subject->arm;
    bool differs = arm->lifelike || arm->physique.cuff != 0 || arm->physique.artery != 0;
    return differs && arm_is_fixed(review) && !review->plan->virtual_artery;
}

static bool loses_cuff_size(const struct review *review, const struct subject *subject)
{
    return subject->arm.physique.cuff != 0 && review->plan->virtual_artery;
}

static bool loses_tissue_to_recording(const struct review *review, const struct subject *subject)
{
    (void)review;
    return states_tissue(subject) && subject->oscillations.path;
}

static bool loses_hold_down(const struct review *review, const struct subject *subject)
{
    return subject->arm.hold_down_mmhg != 0 && arm_is_fixed(review);
}

static bool loses_poisson_to_table(const struct review *review, const struct subject *subject)
{
    bool by_table = !arm_is_fixed(review) && review->rig->twin.tissue.point_count > 0;
    return !isnan(subject->arm.poisson) && by_table && !review->plan->virtual_artery;
}

static bool lacks_tonometer(const struct review *review, const struct subject *subject)
{
    return subject->arm.hold_down_mmhg != 0 && !(review->plan->channels & TONOMETER_CHANNELS);
}

static bool lacks_breathing(const struct review *review, const struct subject *subject)
{
    const struct pulse *pulse = &subject->pulse;
    bool synthetic = !subject->waveform.path && !subject->oscillations.path;
    return synthetic && !pulse->lifelike &&
           pulse->breaths_per_min != review->plan->population->breaths_per_min &&
           pulse->breathing_mmhg == 0;
}

static bool lacks_motion_size(const struct review *review, const struct subject *subject)
{
    (void)review;
    return subject->arm.motion.kind != MOTION_NONE && subject->arm.motion.size_mmhg == 0;
}

static const struct {
    bool (*applies)(const struct review *review, const struct subject *subject);
    const char *what, *why;
} losses[] = {
    {loses_motion, "motion",
     "the rig has no motion line; add one under daq.outputs, or move the arm by hand"},
    {loses_tissue, "stiffness and poisson",
     "a real arm has only its own; a virtual artery can play them"},
    {loses_arm, "the limb, with its artery and its pulse_volume,",
     "a real arm has only its own; a virtual artery can play them"},
    {loses_cuff_size, "the cuff's size", "a virtual artery scales only the pulses in it"},
    {loses_tissue_to_recording, "stiffness and poisson",
     "recorded oscillations are played as they are"},
    {loses_hold_down, "hold_down_offset", "a real tonometer is pressed down by hand"},
    {loses_poisson_to_table, "poisson", "the twin's tissue is given as a table"},
    {lacks_tonometer, "hold_down_offset", "no tonometer is read"},
    {lacks_breathing, "breaths_per_min", "breathing is 0; give its swing in mmHg"},
    {lacks_motion_size, "motion", "its size is 0"},
};

static void review_subjects(const struct review *review)
{
    const struct plan *plan = review->plan;
    for (size_t k = 0; k < COUNT_OF(losses); k++) {
        size_t count = 0;
        for (size_t i = 0; i < plan->subject_count; i++)
            if (losses[k].applies(review, &plan->subjects[i]))
                count++;
        if (count > 0)
            texts_add(review->pool, review->warnings,
                      "%s will not be played for %zu of %zu subjects, since %s", losses[k].what,
                      count, plan->subject_count, losses[k].why);
    }
}

// Roughly, since the cuff's top and bottom may not have been chosen yet.
static double measured_s(const struct cuff_profile *cuff, const struct pulse *pulse)
{
    if (cuff->kind == PROFILE_HOLD)
        return (double)cuff->hold_count * cuff->hold_s;
    double sweep_mmhg = cuff->top_mmhg - cuff->bottom_mmhg;
    if (isnan(sweep_mmhg))
        sweep_mmhg = pulse->sbp - pulse->dbp + SWEEP_MARGINS_MMHG;
    return sweep_mmhg / cuff->rate_mmhg_s;
}

// Each beat is ectopic by chance, so n beats hold none with a chance of (1 - share)^n.
static bool may_lack_ectopic_beat(const struct cuff_profile *cuff, const struct pulse *pulse)
{
    double beats = measured_s(cuff, pulse) * pulse->pulse_bpm / 60;
    return pulse->ectopic_percent > 0 &&
           pow(1 - pulse->ectopic_percent / 100, beats) > MOST_CHANCE_OF_NONE;
}

static void review_rare_beats(const struct review *review)
{
    const struct plan *plan = review->plan;
    size_t count = 0;
    for (size_t i = 0; i < plan->subject_count; i++)
        if (may_lack_ectopic_beat(&plan->cuff, &plan->subjects[i].pulse))
            count++;
    if (count > 0)
        texts_add(
            review->pool, review->warnings,
            "a sweep may hold no ectopic beat for %zu of %zu subjects; raise their ectopic_percent",
            count, plan->subject_count);
}

static void review_long_recordings(const struct review *review)
{
    const struct plan *plan = review->plan;
    const struct pulse recorded = {.sbp = 140, .dbp = 70}; // generous, as the file is not read yet
    size_t count = 0;
    for (size_t i = 0; i < plan->subject_count; i++) {
        const struct source_file *file = &plan->subjects[i].waveform;
        if (file->path && file->duration_s != PLAN_WAVEFORM_S &&
            file->duration_s > MOST_LENGTH_RATIO * measured_s(&plan->cuff, &recorded))
            count++;
    }
    if (count > 0)
        texts_add(
            review->pool, review->warnings,
            "only the start of waveform.duration_s will be played for %zu of %zu subjects, "
            "since each measurement begins there; for the rest, add subjects with a later start_s",
            count, plan->subject_count);
}

static void review_steps(const struct review *review)
{
    const struct plan *plan = review->plan;
    if (plan->cuff.kind != PROFILE_STEPPED || plan->monitor.present)
        return;
    double step_s = plan->cuff.step_mmhg / plan->cuff.rate_mmhg_s;
    if (step_s < SHORTEST_STEP_S)
        texts_add(review->pool, review->warnings,
                  "each step of the cuff lasts only %.2f s, which holds no whole beat, so the "
                  "sweep is nearly a ramp; raise cuff.step, or lower its rate",
                  step_s);
}

// A margin that is drawn evenly from a range has an SD of range / sqrt(12).
static void review_margins(const struct review *review)
{
    struct bounds above = review->plan->cuff.above_sbp_mmhg;
    if ((above.high - above.low) / sqrt(12) <= ISO_ERROR_SD_MMHG && !review->plan->monitor.present)
        texts_add(review->pool, review->warnings,
                  "the cuff's top gives SBP away, so an estimator could pass by that alone; widen "
                  "cuff.above_sbp to a range of 28 mmHg or more");
}

static bool has_other_cuff(const struct plan *plan, enum limb_site limb,
                           const struct subject *subject)
{
    struct bounds usual_cm = person_limb_cm(plan, limb);
    return subject->limb != limb || subject->limb_cm < usual_cm.low ||
           subject->limb_cm > usual_cm.high;
}

static void review_pneumatic_cuff(const struct review *review)
{
    const struct plan *plan = review->plan;
    if (plan->pneumatic_count == 0 || arm_is_fixed(review))
        return;
    enum limb_site limb = person_usual_limb(plan);
    for (size_t i = 0; i < plan->subject_count; i++) {
        if (has_other_cuff(plan, limb, &plan->subjects[i])) {
            texts_add(review->pool, review->warnings,
                      "the pneumatic tests run on one usual limb, and NOT on the subjects' "
                      "limbs; for another cuff, set twin.cuff.volume_ml in the rig file");
            return;
        }
    }
}

// ---- Of the protocol as a whole ----

static void warn(const struct review *review, const char *key, const char *why)
{
    texts_add(review->pool, review->warnings, "%s has no effect, since %s; remove it", key, why);
}

static bool states_sweep(const struct cuff_profile *cuff)
{
    if (cuff->kind != PROFILE_DEFLATE || cuff->rate_mmhg_s != PLAN_RATE_MMHG_S)
        return true;
    if (!isnan(cuff->above_sbp_mmhg.low) || !isnan(cuff->below_dbp_mmhg.low))
        return true;
    return !isnan(cuff->top_mmhg) || !isnan(cuff->bottom_mmhg) || cuff->calibration;
}

static void review_keys(const struct review *review)
{
    const struct plan *plan = review->plan;
    const struct monitor_plan *monitor = &plan->monitor;
    if (monitor->present && states_sweep(&plan->cuff))
        warn(review, "the cycle under cuff", "the monitor runs its own");
    if (!monitor->present && review->rig->twin.monitor.defects)
        warn(review, "the rig's twin.monitor.defects", "the protocol has no monitor");
    if (monitor->read_command && monitor->source != SOURCE_COMMAND)
        warn(review, "monitor.read_command", "monitor.reading names another source");

    bool rig_sweeps = !monitor->present && plan->cuff.kind != PROFILE_HOLD;
    if (!rig_sweeps && plan->tracking.cuff_rate_percent != PLAN_CUFF_RATE_PERCENT)
        warn(review, "tracking.cuff_rate_percent", "the rig makes no sweep");
    bool has_envelope = plan->virtual_artery && (monitor->present || rig_sweeps);
    if (!has_envelope && plan->tracking.envelope_percent != PLAN_ENVELOPE_PERCENT)
        warn(review, "tracking.envelope_percent", "no virtual artery is swept");
}

void ignored_warn(const struct plan *plan, const struct rig *rig, struct pool *pool,
                  struct texts *warnings)
{
    struct review review = {.plan = plan, .rig = rig, .pool = pool, .warnings = warnings};
    review_subjects(&review);
    review_rare_beats(&review);
    review_long_recordings(&review);
    review_steps(&review);
    review_margins(&review);
    review_pneumatic_cuff(&review);
    review_keys(&review);
}
