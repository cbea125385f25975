// Tries the sweep on the cuff's model, and every subject on the pump's.
#include "rig/run/reach.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/reach.h"
#include "rig/bench/cuff_rate.h"
#include "rig/run/preflight.h"
#include "rig/run/stimulus.h"

#define REACH_SHARE 0.6             // of the tolerance; the rest is left for noise and the cuff
#define NOTICEABLE_SATURATION 0.005 // as a share of the time
#define MOST_NONLINEARITY 0.25      // of the tube's gain, from distended to squeezed
#define MONITOR_TOP_MMHG 240.0      // taken for a monitor's, which the rig does not choose
enum { SIZE_STEPS = 20 };           // in which a smaller virtual artery is looked for

struct trial {
    const struct plan *plan;
    const struct pump_model *pump;
    const struct bridge_settings *bridge;
    double line_mmhg; // the most that the rig's limit allows
};

// ---- The pump ----

// Returns false with the reason.
static bool within_reach(const struct trial *trial, const struct waveform *waveform,
                         struct error *why)
{
    double peak_mmhg = series_max(waveform->mmhg, waveform->count);
    double ceiling_mmhg = fmin(
        inverse_steady_pressure(&trial->pump->inverse, trial->bridge->max_duty), trial->line_mmhg);
    if (peak_mmhg > ceiling_mmhg)
        return FAIL(why, "it peaks at %.0f mmHg, and the bench gives %.0f at most", peak_mmhg,
                    ceiling_mmhg);
    if (trial->plan->open_loop)
        return true;

    const struct tracking_limits *limits = &trial->plan->tracking;
    struct reach reach = reach_of(waveform, trial->pump, trial->bridge);
    bool close = reach.rmse <= REACH_SHARE * limits->rmse &&
                 fabs(reach.sbp_error) <= REACH_SHARE * limits->sbp &&
                 fabs(reach.dbp_error) <= REACH_SHARE * limits->dbp;
    // Without saturation the error is the band's, and the measurement itself will judge that.
    if (close || reach.saturated_share < NOTICEABLE_SATURATION)
        return true;
    return FAIL(why,
                "it changes faster than the pump can: the drive would be at its limit %.0f %% of "
                "the time, with errors of %.1f mmHg RMS, %+.1f in SBP and %+.1f in DBP",
                100 * reach.saturated_share, reach.rmse, reach.sbp_error, reach.dbp_error);
}

static double envelope_peak_mmhg(const struct virtual_artery *artery, double top_mmhg)
{
    double peak_mmhg = 0;
    for (int mmhg = 0; mmhg < top_mmhg; mmhg += VIRTUAL_ROW_MMHG)
        if (virtual_artery_envelope(artery, mmhg) > virtual_artery_envelope(artery, peak_mmhg))
            peak_mmhg = mmhg;
    return peak_mmhg;
}

// The tube's pressure rises with the cuff's, and its pulse is largest at the envelope's peak. So
// the hardest cuff pressure lies from that peak upwards.
static bool virtual_within_reach(const struct trial *trial, const struct virtual_artery *artery,
                                 double scale, struct error *why)
{
    double top_mmhg = MONITOR_TOP_MMHG;
    if (!trial->plan->monitor.present)
        top_mmhg = cuff_profile_highest_mmhg(&trial->plan->cuff);
    double peak_mmhg = envelope_peak_mmhg(artery, top_mmhg);
    const double tried_mmhg[] = {peak_mmhg, peak_mmhg + 20, peak_mmhg + 40, top_mmhg};
    for (size_t i = 0; i < COUNT_OF(tried_mmhg); i++) {
        struct waveform waveform =
            virtual_artery_waveform(artery, fmin(tried_mmhg[i], top_mmhg), scale);
        bool reached = within_reach(trial, &waveform, why);
        waveform_free(&waveform);
        if (!reached)
            return false;
    }
    return true;
}

static double largest_virtual_size_mmhg(const struct trial *trial,
                                        const struct virtual_artery *artery)
{
    struct error ignored;
    int steps = SIZE_STEPS - 1;
    while (steps > 0 && !virtual_within_reach(trial, artery, (double)steps / SIZE_STEPS, &ignored))
        steps--;
    return trial->plan->virtual_size_mmhg * steps / SIZE_STEPS;
}

static bool subject_within_reach(const struct trial *trial, const struct stimulus *stimulus,
                                 struct error *error)
{
    const struct subject *subject = stimulus->subject;
    const struct virtual_artery *artery = stimulus->virtual_artery;
    struct error why;
    if (artery && !virtual_within_reach(trial, artery, 1, &why))
        return FAIL(
            error,
            "%s:%zu: subject '%s' needs larger oscillations than this phantom can give: the "
            "tube's pressure is out of reach, as %s; set virtual_artery.size to %.2f or less",
            trial->plan->path, subject->line, subject->id, why.text,
            largest_virtual_size_mmhg(trial, artery));
    if (!artery && !within_reach(trial, &stimulus->waveform, &why))
        return FAIL(
            error,
            "%s:%zu: subject '%s' is beyond the pump's reach: %s; lower its pressures or its "
            "rate, raise the supply's voltage, narrow the bypass, or widen the protocol's "
            "tracking limits",
            trial->plan->path, subject->line, subject->id, why.text);
    return true;
}

static bool subjects_within_reach(const struct trial *trial, double tube_gain, struct error *error)
{
    const struct plan *plan = trial->plan;
    struct stimulus stimulus = {0};
    bool reached = true;
    for (size_t i = 0; reached && i < plan->subject_count; i++)
        reached = stimulus_prepare(&stimulus, plan, &plan->subjects[i],
                                   plan->subjects[i].highest_repeat, tube_gain, error) &&
                  subject_within_reach(trial, &stimulus, error);
    stimulus_free(&stimulus);
    return reached;
}

// ---- The cuff ----

// Where in the sweep the cuff can change least quickly.
static double slowest_mmhg_of(const struct cuff_profile *cuff, const struct cuff_model *model,
                              enum cuff_path path)
{
    // The rate is judged over a window, whose middle stays this far from the sweep's ends.
    double inset_mmhg =
        fmin(cuff->rate_mmhg_s * RATE_WINDOW_S, cuff->top_mmhg - cuff->bottom_mmhg) / 2;
    double slowest_mmhg = cuff->bottom_mmhg + inset_mmhg;
    for (int mmhg = (int)ceil(slowest_mmhg); mmhg <= cuff->top_mmhg - inset_mmhg; mmhg++)
        if (cuff_most_rate(model, path, mmhg) < cuff_most_rate(model, path, slowest_mmhg))
            slowest_mmhg = mmhg;
    return slowest_mmhg;
}

// Refuses a sweep that the pump or the valves, flat out, could not keep within the rate's limit.
static bool sweep_within_reach(const struct plan *plan, const struct cuff_model *model,
                               struct error *error)
{
    static const struct mover {
        enum cuff_path path;
        const char *does, *better;
    } pump = {CUFF_BY_PUMP, "the air pump fills", "a stronger pump"},
      valves = {CUFF_BY_BOTH_VALVES, "the valves empty", "larger valves and a wider hose"};

    const struct cuff_profile *cuff = &plan->cuff;
    if (cuff->kind == PROFILE_HOLD || cuff->kind == PROFILE_PASSIVE)
        return true;
    const struct mover *mover = cuff->kind == PROFILE_INFLATE ? &pump : &valves;
    double slowest_mmhg = slowest_mmhg_of(cuff, model, mover->path);
    double most_mmhg_s = cuff_most_rate(model, mover->path, slowest_mmhg);
    if (most_mmhg_s >= cuff->rate_mmhg_s * (1 - plan->tracking.cuff_rate_percent / 100))
        return true;
    bool near_bottom = slowest_mmhg < (cuff->bottom_mmhg + cuff->top_mmhg) / 2;
    return FAIL(
        error,
        "%s:%zu: cuff: %s this cuff at only %.1f mmHg/s near %.0f mmHg, and the sweep needs "
        "%g; lower rate_mmhg_s, %s, wrap the cuff tighter, or fit %s",
        plan->path, cuff->line, mover->does, most_mmhg_s, slowest_mmhg, cuff->rate_mmhg_s,
        near_bottom ? "raise bottom" : "lower top", mover->better);
}

static bool tube_is_linear(const struct tube_model *tube)
{
    return tube->gain > 0 && fabs(tube->linearity - 1) <= MOST_NONLINEARITY;
}

bool reach_check(const struct plan *plan, const struct rig *rig, const struct phantom *phantom,
                 const struct bridge_settings *bridge, struct error *error)
{
    if (plan->virtual_artery && !tube_is_linear(&phantom->tube))
        return FAIL(error,
                    "%s: a virtual artery needs a linear tube, and this one passes %.2f times as "
                    "much of its pulse when squeezed; remove virtual_artery, since a monitor can "
                    "read this phantom as it is",
                    plan->path, phantom->tube.linearity);

    bool on_own_valves = phantom->has_cuff && !plan->monitor.present && !rig_has_regulator(rig);
    if (on_own_valves && !sweep_within_reach(plan, &phantom->cuff, error))
        return false;
    if (on_own_valves && !preflight_time_inflated(plan, rig, &phantom->cuff, error))
        return false;

    struct trial trial = {.plan = plan,
                          .pump = &phantom->pump,
                          .bridge = bridge,
                          .line_mmhg = rig->limits.line_mmhg - PREFLIGHT_LINE_MARGIN_MMHG};
    return subjects_within_reach(&trial, phantom->tube.gain, error);
}
