// The checks that come before a run.
#include "rig/run/preflight.h"

#include "common/series.h"
#include "common/units.h"
#include "estimator/host/host.h"
#include "pump/reach.h"
#include "rig/bench/cuff_rate.h"
#include "rig/run/stimulus.h"
#include "rig/tasks/cuff_cycle.h"

#define LINE_MARGIN_MMHG 15.0
#define CUFF_MARGIN_MMHG 12.0
#define USUAL_TOP_MMHG 180.0
#define TOP_STEP_MMHG 30.0
#define ABOVE_SBP_MMHG 30.0
#define USUAL_BOTTOM_MMHG 30.0
#define LOW_BOTTOM_MMHG 15.0
#define REACH_SHARE 0.6 // of the tolerance; the rest is left for noise and the cuff
#define MOST_NONLINEARITY 0.25

static bool check_channels(struct plan *plan, const struct rig *rig, struct error *error)
{
    for (size_t i = 0; i < json_array_size(plan->estimators); i++) {
        unsigned needed = estimator_channels(json_array_get(plan->estimators, i));
        plan->channels |= (needed & PIEZO_CHANNELS ? PIEZO_CHANNELS : 0) |
                          (needed & TONOMETER_CHANNELS ? TONOMETER_CHANNELS : 0);
    }
    unsigned essential = plan->channels & ~(CHANNEL_BIT(CHANNEL_PIEZO_ARTERY) |
                                            CHANNEL_BIT(CHANNEL_TONOMETER_VOLUME));
    for (enum channel i = 0; i < CHANNEL_COUNT; i++)
        if (essential & ~rig_channels(rig) & CHANNEL_BIT(i))
            return FAIL(error,
                        "%s: needs the channel %s, which %s lacks; add it under daq.channels",
                        plan->path, channel_labels[i], rig->path);
    bool drives = !plan->monitor.present || plan->pneumatic_count ||
                  (plan->virtual_artery && !rig->phantom.has_tube);
    if (drives && !rig_drives_cuff(rig))
        return FAIL(error,
                    "%s: needs the rig to inflate the cuff; give %s cuff_pump, bleed and dump "
                    "under daq.outputs, or a Modbus regulator",
                    plan->path, rig->path);
    if (plan->pneumatic_count && rig_has_regulator(rig))
        return FAIL(error,
                    "%s:%zu: a regulator would hide a leak or a vent; run the pneumatic tests on a "
                    "rig with valves",
                    plan->path, plan->pneumatics[0].line);
    if (plan->monitor.present && plan->monitor.source == SOURCE_MODBUS &&
        !rig->modbus.devices[ROLE_MONITOR].present)
        return FAIL(
            error,
            "%s: reads the monitor over Modbus; add a device with 'role: monitor' to the rig file",
            plan->path);
    for (size_t i = 0; plan->monitor.present && i < json_array_size(plan->estimators); i++)
        if (json_text_is(json_array_get(plan->estimators, i), "name", plan->monitor.name))
            return FAIL(error, "%s: an estimator has the monitor's name, '%s'; rename one",
                        plan->path, plan->monitor.name);
    return true;
}

struct extremes {
    double sbp, dbp;
};

static bool check_subjects(const struct plan *plan, const struct rig *rig, struct preflight *result,
                           struct extremes *extremes, struct error *error)
{
    struct stimulus stimulus = {0};
    struct buffer hashes = {0};
    bool sound = true;
    for (const struct subject *subject = plan->subjects;
         sound && subject < plan->subjects + plan->subject_count; subject++) {
        if (!(sound = stimulus_prepare(&stimulus, plan, subject, 0, error)))
            break;
        const struct waveform *waveform = &stimulus.waveform;
        double peak = series_max(waveform->mmhg, waveform->count),
               most = rig->limits.line_mmhg - LINE_MARGIN_MMHG;
        sound = plan->virtual_artery || peak <= most ||
                FAIL(error,
                     "%s:%zu: subject '%s' reaches %.0f mmHg, and the rig's limit of %g allows %g; "
                     "lower its sbp, or raise daq.limits.line_mmhg if the bench can bear it",
                     plan->path, subject->line, subject->id, peak, rig->limits.line_mmhg, most);
        double lowest = series_min(waveform->mmhg, waveform->count);
        if (sound && !plan->virtual_artery && lowest < rig->levels.reservoir_mmhg &&
            rig->levels.reservoir_mmhg > 0)
            sound =
                FAIL(error,
                     "%s:%zu: subject '%s' falls to %.0f mmHg, and the reservoir alone holds %.0f; "
                     "lower the reservoir, and daq.reservoir_cm with it",
                     plan->path, subject->line, subject->id, lowest, rig->levels.reservoir_mmhg);
        extremes->sbp = fmax(extremes->sbp, stimulus.beats.sbp);
        extremes->dbp = fmin(extremes->dbp, stimulus.beats.dbp);
        if (stimulus.notes.text)
            json_array_append_new(result->warnings, json_printf("the recording for %s: %s",
                                                                subject->id, stimulus.notes.text));
        if (subject->oscillations.path)
            buffer_put(
                &hashes,
                hash_bytes(stimulus.signal->values, stimulus.signal->count * sizeof(double)).hex);
        else if (subject->waveform.path)
            buffer_put(&hashes, hash_bytes(waveform->mmhg, waveform->count * sizeof(double)).hex);
    }
    result->waveforms = hashes.text ? hash_bytes(hashes.text, hashes.length) : (struct hash){0};
    free(hashes.text);
    stimulus_free(&stimulus);
    return sound;
}

// `model` is NULL until the cuff has been identified.
static bool check_time_inflated(const struct plan *plan, const struct rig *rig,
                                const struct cuff_model *model, struct error *error)
{
    struct segments segments = segments_for_profile(&plan->cuff, MOTION_NONE);
    double inflated_s = segments_inflated_s(&segments, model);
    return inflated_s < rig->limits.inflated_s ||
           FAIL(error,
                "%s:%zu: cuff: the cycle takes about %.0f s, past the rig's limit of %g s "
                "inflated; shorten it, or raise daq.limits.inflated_s",
                plan->path, plan->cuff.line, inflated_s, rig->limits.inflated_s);
}

static bool check_cuff(struct plan *plan, const struct rig *rig, struct extremes extremes,
                       json_t *warnings, struct error *error)
{
    struct cuff_profile *cuff = &plan->cuff;
    double ceiling = rig->limits.cuff_mmhg - CUFF_MARGIN_MMHG;
    if (cuff->kind != PROFILE_HOLD) {
        double steps =
            ceil(fmax(extremes.sbp + ABOVE_SBP_MMHG - USUAL_TOP_MMHG, 0) / TOP_STEP_MMHG);
        cuff->top_mmhg = isnan(cuff->top_mmhg)
                             ? fmin(USUAL_TOP_MMHG + steps * TOP_STEP_MMHG, ceiling)
                             : cuff->top_mmhg;
        cuff->bottom_mmhg = isnan(cuff->bottom_mmhg)
                                ? (extremes.dbp < 55 ? LOW_BOTTOM_MMHG : USUAL_BOTTOM_MMHG)
                                : cuff->bottom_mmhg;
        json_put_number(json_at(plan->used, "cuff"), "top", cuff->top_mmhg);
        json_put_number(json_at(plan->used, "cuff"), "bottom", cuff->bottom_mmhg);
        if (cuff->top_mmhg < extremes.sbp + 15)
            json_array_append_new(warnings, json_printf("the cuff's top of %g mmHg is too near an "
                                                        "SBP of %.0f for an estimator to read it",
                                                        cuff->top_mmhg, extremes.sbp));
    }
    double highest = fmax(cuff->top_mmhg, series_max(cuff->holds_mmhg, cuff->hold_count));
    if (highest > ceiling)
        return FAIL(error,
                    "%s:%zu: cuff: %g mmHg is too near the rig's limit of %g; use %g at most, or "
                    "raise daq.limits.cuff_mmhg",
                    plan->path, cuff->line, highest, rig->limits.cuff_mmhg, ceiling);
    return check_time_inflated(plan, rig, NULL, error);
}

static bool check_pneumatics(const struct plan *plan, const struct rig *rig, struct error *error)
{
    for (const struct pneumatic_step *step = plan->pneumatics;
         step < plan->pneumatics + plan->pneumatic_count; step++) {
        double mmhg = series_max(step->mmhg, step->mmhg_count) + CUFF_MARGIN_MMHG +
                      (step->test == TEST_CUT_OFF ? 5 : 0);
        double seconds = 25 + (step->test == TEST_TIME_INFLATED ? step->limit : step->duration_s);
        if (mmhg > rig->limits.cuff_mmhg || seconds > rig->limits.inflated_s)
            return FAIL(error,
                        "%s:%zu: the %s test needs limits of %g mmHg and %g s; raise "
                        "daq.limits.cuff_mmhg and inflated_s, if the bench can bear it",
                        plan->path, step->line, pneumatic_test_names[step->test], mmhg, seconds);
    }
    return true;
}

bool preflight_check(struct plan *plan, const struct rig *rig, struct preflight *result,
                     struct error *error)
{
    struct extremes extremes = {0, INFINITY};
    if (plan->virtual_artery && plan->open_loop)
        return FAIL(error,
                    "%s: a virtual artery needs closed-loop control; remove 'control: open-loop'",
                    plan->path);
    return check_channels(plan, rig, error) &&
           check_subjects(plan, rig, result, &extremes, error) &&
           (plan->monitor.present ? check_pneumatics(plan, rig, error)
                                  : check_cuff(plan, rig, extremes, result->warnings, error));
}

struct needs preflight_needs(const struct plan *plan, const struct rig *rig)
{
    bool tube = plan->virtual_artery;
    bool inflates =
        !plan->monitor.present || plan->pneumatic_count || (tube && !rig->phantom.has_tube);
    // Beside a monitor, sweeps for the pump's sake alone are made only if nobody must be asked.
    bool unattended =
        rig_drives_cuff(rig) && (plan->monitor.service_command || rig->driver->attendant);
    struct needs needs = {.tube = tube, .sweeps = inflates || unattended};
    needs.cuff = !rig_has_regulator(rig) &&
                 (inflates || (needs.sweeps && phantom_lacks_pump(&rig->phantom, needs)));
    return needs;
}

struct trial {
    const struct plan *plan;
    const struct pump_model *pump;
    const struct bridge_settings *bridge;
    double line_mmhg;
};

// Returns false with the reason.
static bool within_reach(const struct trial *trial, const struct waveform *waveform,
                         struct error *why)
{
    const struct tracking_limits *limits = &trial->plan->tracking;
    double peak = series_max(waveform->mmhg, waveform->count),
           ceiling = fmin(inverse_steady_pressure(&trial->pump->inverse, trial->bridge->max_duty),
                          trial->line_mmhg);
    if (peak > ceiling)
        return FAIL(why, "it peaks at %.0f mmHg, and the bench gives %.0f at most", peak, ceiling);
    if (trial->plan->open_loop)
        return true;
    struct reach reach = reach_of(waveform, trial->pump, trial->bridge);
    bool close = reach.rmse <= REACH_SHARE * limits->rmse &&
                 fabs(reach.sbp_error) <= REACH_SHARE * limits->sbp &&
                 fabs(reach.dbp_error) <= REACH_SHARE * limits->dbp;
    // Without saturation the error is the band's, and the measurement itself will judge that.
    return close || reach.saturated_share < 0.005 ||
           FAIL(why,
                "it changes faster than the pump can: the drive would be at its limit %.0f %% of "
                "the time, with errors of %.1f mmHg RMS, %+.1f in SBP and %+.1f in DBP",
                100 * reach.saturated_share, reach.rmse, reach.sbp_error, reach.dbp_error);
}

static bool virtual_within_reach(const struct trial *trial, const struct virtual_artery *artery,
                                 double scale, struct error *why)
{
    double peak_mmhg = 0,
           top = trial->plan->monitor.present
                     ? 240
                     : fmax(trial->plan->cuff.top_mmhg,
                            series_max(trial->plan->cuff.holds_mmhg, trial->plan->cuff.hold_count));
    for (int mmhg = 0; mmhg < top; mmhg += VIRTUAL_ROW_MMHG)
        peak_mmhg =
            virtual_artery_envelope(artery, mmhg) > virtual_artery_envelope(artery, peak_mmhg)
                ? mmhg
                : peak_mmhg;
    const double hardest[] = {peak_mmhg, fmin(peak_mmhg + 20, top), fmin(peak_mmhg + 40, top), top};
    bool reached = true;
    for (size_t i = 0; reached && i < sizeof hardest / sizeof *hardest; i++) {
        struct waveform waveform = virtual_artery_waveform(artery, hardest[i], scale);
        reached = within_reach(trial, &waveform, why);
        waveform_free(&waveform);
    }
    return reached;
}

static bool subject_within_reach(const struct trial *trial, const struct stimulus *stimulus,
                                 struct error *error)
{
    struct error why;
    if (!stimulus->virtual_artery)
        return within_reach(trial, &stimulus->waveform, &why) ||
               FAIL(error,
                    "is beyond the pump's reach: %s; lower its pressures or its rate, raise the "
                    "supply's voltage, narrow the bypass, or widen the protocol's tracking limits",
                    why.text);
    if (virtual_within_reach(trial, stimulus->virtual_artery, 1, &why))
        return true;
    int twentieths = 19;
    while (twentieths > 0 &&
           !virtual_within_reach(trial, stimulus->virtual_artery, twentieths / 20.0, error))
        twentieths--;
    return FAIL(error,
                "needs larger oscillations than this phantom can give: the tube's pressure is out "
                "of reach, as %s; set virtual_artery.size to %.2f or less",
                why.text, trial->plan->virtual_size_mmhg * twentieths / 20);
}

// Refuses a sweep that the pump or the valves, flat out, could not keep within the rate's limit.
static bool sweep_within_reach(const struct plan *plan, const struct cuff_model *model,
                               struct error *error)
{
    const struct cuff_profile *cuff = &plan->cuff;
    if (cuff->kind == PROFILE_HOLD)
        return true;
    bool rising = cuff->kind == PROFILE_INFLATE;
    enum cuff_path path = rising ? CUFF_BY_PUMP : CUFF_BY_BOTH_VALVES;
    // The rate is judged over a window, whose middle stays this far from the sweep's ends.
    double inset_mmhg =
        fmin(cuff->rate_mmhg_s * RATE_WINDOW_S, cuff->top_mmhg - cuff->bottom_mmhg) / 2;
    double slowest_mmhg = cuff->bottom_mmhg + inset_mmhg;
    for (int mmhg = (int)ceil(slowest_mmhg); mmhg <= cuff->top_mmhg - inset_mmhg; mmhg++)
        if (cuff_most_rate(model, path, mmhg) < cuff_most_rate(model, path, slowest_mmhg))
            slowest_mmhg = mmhg;
    double most_mmhg_s = cuff_most_rate(model, path, slowest_mmhg);
    if (most_mmhg_s >= cuff->rate_mmhg_s * (1 - plan->tracking.cuff_rate_percent / 100))
        return true;
    bool near_bottom = slowest_mmhg < (cuff->bottom_mmhg + cuff->top_mmhg) / 2;
    return FAIL(
        error,
        "%s:%zu: cuff: %s this cuff at only %.1f mmHg/s near %.0f mmHg, and the sweep needs "
        "%g; lower rate_mmhg_s, %s, wrap the cuff tighter, or fit %s",
        plan->path, cuff->line, rising ? "the air pump fills" : "the valves empty", most_mmhg_s,
        slowest_mmhg, cuff->rate_mmhg_s, near_bottom ? "raise bottom" : "lower top",
        rising ? "a stronger pump" : "larger valves and a wider hose");
}

bool preflight_reach(const struct plan *plan, const struct rig *rig, const struct phantom *phantom,
                     const struct bridge_settings *bridge, struct error *error)
{
    if (plan->virtual_artery &&
        !(fabs(phantom->tube.linearity - 1) <= MOST_NONLINEARITY && phantom->tube.gain > 0))
        return FAIL(error,
                    "%s: a virtual artery needs a linear tube, and this one passes %.2f times as "
                    "much of its pulse when squeezed; remove virtual_artery, since a monitor can "
                    "read this phantom as it is",
                    plan->path, phantom->tube.linearity);
    bool on_valves = phantom->has_cuff && !plan->monitor.present && !rig_has_regulator(rig);
    if (on_valves && (!sweep_within_reach(plan, &phantom->cuff, error) ||
                      !check_time_inflated(plan, rig, &phantom->cuff, error)))
        return false;
    struct trial trial = {plan, &phantom->pump, bridge, rig->limits.line_mmhg - LINE_MARGIN_MMHG};
    struct stimulus stimulus = {0};
    bool reached = true;
    for (const struct subject *subject = plan->subjects;
         reached && subject < plan->subjects + plan->subject_count; subject++)
        reached = stimulus_prepare(&stimulus, plan, subject, phantom->tube.gain, error) &&
                  (subject_within_reach(&trial, &stimulus, error) ||
                   FAIL(error, "%s:%zu: subject '%s' %s", plan->path, subject->line, subject->id,
                        error->text));
    stimulus_free(&stimulus);
    return reached;
}
