// Holds a protocol against a rig's channels and limits.
#include "rig/run/preflight.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/host/host.h"
#include "pump/changes.h"
#include "reports/score/criteria_keys.h"
#include "rig/run/ignored.h"
#include "rig/run/stimulus.h"
#include "rig/run/unfair.h"
#include "rig/tasks/cuff_cycle.h"

#include <stdlib.h>

#define CUFF_MARGIN_MMHG 12.0 // below the cuff's limit, for an overshoot and the oscillations
#define OVERSHOOT_MMHG 5.0    // of a move, with a small limb's oscillations
#define PASSIVE_SPREAD 1.3    // by which a passive bleed may take longer on another limb
#define TEST_MARGIN_S 25.0    // for a pneumatic test to inflate and to dump

// The top goes up in coarse steps, so that it does not give the highest subject's SBP away.
#define TOP_STEP_MMHG 30.0
#define ABOVE_SBP_MMHG 30.0
#define LEAST_ABOVE_SBP_MMHG 15.0 // a stated top that is nearer gets a warning
#define LEAST_BELOW_DBP_MMHG 5.0  // and so does such a bottom
#define BELOW_DBP_MMHG 25.0       // with less room than this, the lower of two bottoms is taken
#define LOWEST_BOTTOM_MMHG 5.0

// ---- What the rig has ----

// Whether the rig, and not only a monitor, must inflate the cuff.
static bool rig_must_inflate(const struct plan *plan, const struct rig *rig)
{
    bool must_measure_tube = plan->virtual_artery && !rig->phantom.has_tube;
    return !plan->monitor.present || plan->pneumatic_count > 0 || must_measure_tube;
}

// An estimator that needs one channel of a kind gets all of that kind recorded.
static void add_estimators_channels(struct plan *plan)
{
    for (size_t i = 0; i < plan->estimators.count; i++) {
        unsigned needed = estimator_channels(&plan->estimators.items[i]);
        if (needed & PIEZO_CHANNELS)
            plan->channels |= PIEZO_CHANNELS;
        if (needed & TONOMETER_CHANNELS)
            plan->channels |= TONOMETER_CHANNELS;
    }
}

static bool check_channels(const struct plan *plan, const struct rig *rig, struct error *error)
{
    unsigned optional = CHANNEL_BIT(CHANNEL_PIEZO_ARTERY) | CHANNEL_BIT(CHANNEL_TONOMETER_VOLUME);
    unsigned lacking = plan->channels & ~optional & ~rig_channels(rig);
    for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
        if (lacking & CHANNEL_BIT(channel))
            return FAIL(error,
                        "%s: needs the channel %s, which %s lacks; add it under daq.channels",
                        plan->path, channel_labels[channel], rig->path);
    if (rig_must_inflate(plan, rig) && !rig_drives_cuff(rig))
        return FAIL(error,
                    "%s: needs the rig to inflate the cuff; give %s cuff_pump, bleed and dump "
                    "under daq.outputs, or a Modbus regulator",
                    plan->path, rig->path);
    return true;
}

static bool check_monitor(const struct plan *plan, const struct rig *rig, struct error *error)
{
    if (!plan->monitor.present)
        return true;
    if (plan->pneumatic_count > 0 && rig_has_regulator(rig))
        return FAIL(error,
                    "%s:%zu: a regulator would hide a leak or a vent; run the pneumatic tests on a "
                    "rig with valves",
                    plan->path, plan->pneumatics[0].line);
    if (plan->monitor.source == SOURCE_MODBUS && !rig->modbus.devices[ROLE_MONITOR].present)
        return FAIL(
            error,
            "%s: reads the monitor over Modbus; add a device with 'role: monitor' to the rig file",
            plan->path);
    for (size_t i = 0; i < plan->estimators.count; i++)
        if (text_equal(plan->estimators.items[i].name, plan->monitor.name))
            return FAIL(error, "%s: an estimator has the monitor's name, '%s'; rename one",
                        plan->path, plan->monitor.name);
    return true;
}

// ---- The subjects ----

// Over all the subjects.
struct extremes {
    double highest_sbp, lowest_dbp;
};

static bool check_pressures(const struct plan *plan, const struct rig *rig,
                            const struct stimulus *stimulus, struct error *error)
{
    if (plan->virtual_artery) // then the line does not carry the subject's pressure
        return true;
    const struct subject *subject = stimulus->subject;
    const struct waveform *waveform = &stimulus->waveform;
    double peak_mmhg = series_max(waveform->mmhg, waveform->count);
    double most_mmhg = rig->limits.line_mmhg - PREFLIGHT_LINE_MARGIN_MMHG;
    if (!(peak_mmhg <= most_mmhg))
        return FAIL(error,
                    "%s:%zu: subject '%s' reaches %.0f mmHg, and the rig's limit of %g allows %g; "
                    "lower its sbp, or raise daq.limits.line_mmhg if the bench can bear it",
                    plan->path, subject->line, subject->id, peak_mmhg, rig->limits.line_mmhg,
                    most_mmhg);

    double lowest_mmhg = series_min(waveform->mmhg, waveform->count);
    double head_mmhg = rig->levels.reservoir_mmhg;
    if (head_mmhg > 0 && lowest_mmhg < head_mmhg)
        return FAIL(error,
                    "%s:%zu: subject '%s' falls to %.0f mmHg, and the reservoir alone holds %.0f; "
                    "lower the reservoir, and daq.reservoir_cm with it",
                    plan->path, subject->line, subject->id, lowest_mmhg, head_mmhg);
    return true;
}

// Every repeat that has a waveform of its own.
static bool check_repeats(struct plan *plan, const struct rig *rig, struct subject *subject,
                          struct stimulus *stimulus, struct extremes *extremes, struct error *error)
{
    size_t repeats = changes_set_repeats_apart(&subject->pulse) ? plan->repeats : 1;
    double highest_sbp = 0;
    for (size_t repeat = repeats; repeat >= 1; repeat--) { // so that the first is left prepared
        if (!stimulus_prepare(stimulus, plan, subject, repeat, 0, error) ||
            !check_pressures(plan, rig, stimulus, error))
            return false;
        const struct waveform *waveform = &stimulus->waveform;
        plan->peak_mmhg = fmax(plan->peak_mmhg, series_max(waveform->mmhg, waveform->count));
        struct bounds pressures = stimulus_pressures(stimulus);
        if (pressures.high >= highest_sbp) {
            highest_sbp = pressures.high;
            subject->highest_repeat = repeat;
        }
        extremes->lowest_dbp = fmin(extremes->lowest_dbp, pressures.low);
    }
    extremes->highest_sbp = fmax(extremes->highest_sbp, highest_sbp);
    return true;
}

static bool check_subjects(struct plan *plan, const struct rig *rig, struct preflight *result,
                           struct extremes *extremes, struct error *error)
{
    struct stimulus stimulus = {0};
    struct buffer hashes = {0};
    bool sound = true;
    for (size_t i = 0; i < plan->subject_count; i++) {
        struct subject *subject = &plan->subjects[i];
        sound = check_repeats(plan, rig, subject, &stimulus, extremes, error);
        if (!sound)
            break;
        if (stimulus.notes.text)
            texts_add(result->pool, &result->warnings, "the recording for %s: %s", subject->id,
                      stimulus.notes.text);
        buffer_put(&hashes, stimulus_file_hash(&stimulus).hex);
        text_store(subject->digest, sizeof subject->digest, stimulus_digest(&stimulus, plan).hex);
    }
    if (hashes.length > 0)
        result->waveforms = hash_bytes(hashes.text, hashes.length);
    free(hashes.text);
    stimulus_free(&stimulus);
    return sound;
}

// ---- The cuff ----

bool preflight_time_inflated(const struct plan *plan, const struct rig *rig,
                             const struct cuff_model *model, struct error *error)
{
    struct segments segments = segments_for_profile(&plan->cuff, MOTION_NONE);
    double inflated_s = segments_inflated_s(&segments, model);
    const struct population *population = plan->population;
    double longest_s =
        plan->cuff.kind == PROFILE_PASSIVE ? PASSIVE_SPREAD * inflated_s : inflated_s;
    if (population->neonatal && longest_s > population->limits.inflated_s)
        return FAIL(error,
                    "%s:%zu: cuff: the cycle may take %.1f s, past a neonate's limit of %g s "
                    "inflated; raise rate_mmhg_s, or shorten the sweep",
                    plan->path, plan->cuff.line, longest_s, population->limits.inflated_s);
    if (inflated_s < rig->limits.inflated_s)
        return true;
    return FAIL(error,
                "%s:%zu: cuff: the cycle takes about %.0f s, past the rig's limit of %g s "
                "inflated; shorten it, or raise daq.limits.inflated_s",
                plan->path, plan->cuff.line, inflated_s, rig->limits.inflated_s);
}

static double usual_top_mmhg(const struct plan *plan, double highest_sbp)
{
    if (!isnan(plan->cuff.above_sbp_mmhg.high))
        return ceil(highest_sbp + plan->cuff.above_sbp_mmhg.high);
    double least_mmhg = plan->population->top_mmhg;
    double shortfall_mmhg = fmax(highest_sbp + ABOVE_SBP_MMHG - least_mmhg, 0);
    return least_mmhg + TOP_STEP_MMHG * ceil(shortfall_mmhg / TOP_STEP_MMHG);
}

static double usual_bottom_mmhg(const struct plan *plan, double lowest_dbp)
{
    const struct population *population = plan->population;
    // Ideal adults keep the sweep that format 1 gave them.
    bool may_go_lower =
        plan->people || !population_is_adult(population) || !isnan(plan->cuff.below_dbp_mmhg.high);
    if (may_go_lower && lowest_dbp < population->low_bottom_mmhg + LEAST_BELOW_DBP_MMHG)
        return LOWEST_BOTTOM_MMHG;
    if (lowest_dbp < population->bottom_mmhg + BELOW_DBP_MMHG ||
        !isnan(plan->cuff.below_dbp_mmhg.high))
        return population->low_bottom_mmhg;
    return population->bottom_mmhg;
}

static void choose_sweep(struct plan *plan, struct extremes extremes, double ceiling_mmhg,
                         struct preflight *result)
{
    struct cuff_profile *cuff = &plan->cuff;
    if (isnan(cuff->bottom_mmhg))
        cuff->bottom_mmhg = usual_bottom_mmhg(plan, extremes.lowest_dbp);
    if (isnan(cuff->top_mmhg)) {
        double top_mmhg = usual_top_mmhg(plan, extremes.highest_sbp);
        cuff->top_mmhg =
            fmin(fmax(top_mmhg, cuff->bottom_mmhg + PLAN_LEAST_SWEEP_MMHG), ceiling_mmhg);
    }

    struct settings *used = settings_section(plan->used, "cuff");
    settings_put_number(used, "top", cuff->top_mmhg);
    settings_put_number(used, "bottom", cuff->bottom_mmhg);
    if (cuff->top_mmhg < extremes.highest_sbp + LEAST_ABOVE_SBP_MMHG)
        texts_add(
            result->pool, &result->warnings,
            "the cuff's top of %g mmHg is too near an SBP of %.0f for an estimator to read it",
            cuff->top_mmhg, extremes.highest_sbp);
    if (cuff->bottom_mmhg > extremes.lowest_dbp - LEAST_BELOW_DBP_MMHG)
        texts_add(
            result->pool, &result->warnings,
            "the cuff's bottom of %g mmHg is too near a DBP of %.0f for an estimator to read it",
            cuff->bottom_mmhg, extremes.lowest_dbp);
}

static bool check_cuff(struct plan *plan, const struct rig *rig, struct extremes extremes,
                       struct preflight *result, struct error *error)
{
    const struct cuff_profile *cuff = &plan->cuff;
    double ceiling_mmhg = rig->limits.cuff_mmhg - CUFF_MARGIN_MMHG;
    double allowed_mmhg = INFINITY;
    if (plan->population->neonatal)
        allowed_mmhg = plan->population->limits.cut_off_mmhg - OVERSHOOT_MMHG;
    if (cuff->kind != PROFILE_HOLD)
        choose_sweep(plan, extremes, fmin(ceiling_mmhg, allowed_mmhg), result);
    double highest_mmhg = cuff_profile_highest_mmhg(cuff);
    if (highest_mmhg > allowed_mmhg)
        return FAIL(error,
                    "%s:%zu: cuff: %g mmHg is too near a neonate's limit of %g; use %g at most",
                    plan->path, cuff->line, highest_mmhg, plan->population->limits.cut_off_mmhg,
                    allowed_mmhg);
    if (highest_mmhg > ceiling_mmhg)
        return FAIL(error,
                    "%s:%zu: cuff: %g mmHg is too near the rig's limit of %g; use %g at most, or "
                    "raise daq.limits.cuff_mmhg",
                    plan->path, cuff->line, highest_mmhg, rig->limits.cuff_mmhg, ceiling_mmhg);
    return preflight_time_inflated(plan, rig, NULL, error);
}

static bool check_pneumatics(const struct plan *plan, const struct rig *rig, struct error *error)
{
    for (size_t i = 0; i < plan->pneumatic_count; i++) {
        const struct pneumatic_step *step = &plan->pneumatics[i];
        double mmhg = series_max(step->mmhg, step->mmhg_count) + CUFF_MARGIN_MMHG;
        if (step->test == TEST_CUT_OFF)
            mmhg += PLAN_CUT_OFF_EXCESS_MMHG;
        double seconds = TEST_MARGIN_S + step->duration_s;
        if (step->test == TEST_TIME_INFLATED)
            seconds += step->limit;
        if (mmhg > rig->limits.cuff_mmhg || seconds > rig->limits.inflated_s)
            return FAIL(error,
                        "%s:%zu: the %s test needs limits of %g mmHg and %g s; raise "
                        "daq.limits.cuff_mmhg and inflated_s, if the bench can bear it",
                        plan->path, step->line, pneumatic_test_names[step->test], mmhg, seconds);
    }
    return true;
}

static void warn_of_loose_tracking(const struct plan *plan, struct preflight *result)
{
    const struct tracking_limits *limits = &plan->tracking;
    const struct {
        const char *key;
        double value, usual;
    } keys[] = {
        {"rmse", limits->rmse, PLAN_TRACKING_MMHG},
        {"sbp", limits->sbp, PLAN_TRACKING_MMHG},
        {"dbp", limits->dbp, PLAN_TRACKING_MMHG},
        {"cuff_rate_percent", limits->cuff_rate_percent, PLAN_CUFF_RATE_PERCENT},
        {"envelope_percent", limits->envelope_percent, PLAN_ENVELOPE_PERCENT},
    };
    struct buffer list = {0};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (keys[i].value > keys[i].usual)
            buffer_printf(&list, "%s%s is %g, not %g", list.length > 0 ? "; " : "", keys[i].key,
                          keys[i].value, keys[i].usual);
    if (list.text)
        texts_add(result->pool, &result->warnings, "%stracking is looser than usual: %s",
                  plan->open_loop ? "the pump runs in open loop, and " : "", list.text);
    free(list.text);
}

static bool check_virtual_artery(const struct plan *plan, struct error *error)
{
    if (!plan->virtual_artery)
        return true;
    if (plan->open_loop)
        return FAIL(error,
                    "%s: a virtual artery needs closed-loop control; remove 'control: open-loop'",
                    plan->path);
    struct criteria criteria;
    if (!criteria_from_protocol(&criteria, plan->used, plan->path, error))
        return false;
    if (criteria.invasive)
        return FAIL(error,
                    "%s: the invasive route needs a catheter's beats, and a virtual artery gives "
                    "none; remove 'reference: invasive'",
                    plan->path);
    return true;
}

bool preflight_check(struct plan *plan, const struct rig *rig, struct preflight *result,
                     struct error *error)
{
    if (!check_virtual_artery(plan, error))
        return false;
    add_estimators_channels(plan);
    if (!check_channels(plan, rig, error) || !check_monitor(plan, rig, error))
        return false;
    warn_of_loose_tracking(plan, result);
    ignored_warn(plan, rig, result->pool, &result->warnings);
    if (!unfair_warn(plan, rig, result->pool, &result->warnings, error))
        return false;
    struct extremes extremes = {.highest_sbp = 0, .lowest_dbp = INFINITY};
    if (!check_subjects(plan, rig, result, &extremes, error))
        return false;
    if (plan->monitor.present)
        return check_pneumatics(plan, rig, error);
    return check_cuff(plan, rig, extremes, result, error);
}

struct bench_options preflight_bench_options(const struct plan *plan, struct bench_options options)
{
    options.seed = plan->seed;
    options.arm = &plan->usual_arm;
    if (plan->population->neonatal)
        options.most_cuff_mmhg = plan->population->limits.cut_off_mmhg;
    return options;
}

struct needs preflight_needs(const struct plan *plan, const struct rig *rig)
{
    bool inflates = rig_must_inflate(plan, rig);
    // Beside a monitor, sweeps for the pump's sake alone are made only if nobody must be asked.
    bool unattended =
        rig_drives_cuff(rig) && (plan->monitor.service_command || rig->driver->attendant);
    struct needs needs = {.tube = plan->virtual_artery, .sweeps = inflates || unattended};
    bool will_sweep = needs.sweeps && phantom_lacks_pump(&rig->phantom, needs);
    needs.cuff = !rig_has_regulator(rig) && (inflates || will_sweep);
    return needs;
}
