// Each test runs the cuff, confirms that it did what was meant, and checks one figure.
#include "rig/run/pneumatic_service.h"

#include "common/series.h"
#include "common/units.h"

// How near a test must be to its stated pressure: the larger of these. They leave room for a
// monitor that leaks several times its limit while the air settles.
#define NEAR_SHARE 0.05
#define NEAR_MMHG 5.0

#define NOTE_S 6.0      // for an operator to read the manometer
#define STEADY_MMHG 3.0 // over that time; with more, the moment of reading would decide the check

#define MOST_RISE_MMHG_MIN 0.5 // five times the scatter of the shortest leak test on the twin
#define LEAST_KEPT_SHARE 0.5   // of the pressure; a cuff that loses more is open, not leaking
// A leak that halves the pressure bends away from its line by 6 % of the fall.
#define STRAIGHT_SHARE 0.1
#define STRAIGHT_MMHG 1.0
#define RIG_LEAK_MMHG 200.0 // at which a characterisation states the rig's own

#define BEFORE_RELEASE_S 3.0 // to learn how the sealed cuff falls by itself
#define RELEASE_WAIT_S 15.0  // for an operator to stop the monitor
#define DEPARTED_MMHG 0.5    // below that course; well above the noise of a level

// The over-pressure test goes quickly to well below the limit, then slowly to just past it.
#define CUT_OFF_START_SHARE 0.4
#define CUT_OFF_RAMP_MMHG_S 3.0
// Then the pump stops. A vent loses this share of the peak in this time, even through a valve that
// is several times too slow for the exhaust test. A tight cuff loses less than a tenth.
#define VENT_SHARE 0.33
#define VENT_S 15.0

static void begin_at(struct trial *trial, double mmhg)
{
    trial->segments = (struct segments){0};
    segments_add(&trial->segments, (struct segment){.kind = SEGMENT_MOVE,
                                                    .phase = PHASE_INFLATE,
                                                    .to_mmhg = mmhg,
                                                    .monitor = MONITOR_SERVICE});
}

static void confirm_pressure(struct trial *trial, double mmhg, double stated_mmhg)
{
    if (fabs(mmhg - stated_mmhg) <= fmax(NEAR_MMHG, NEAR_SHARE * stated_mmhg))
        return;
    trial_fail_rig(trial,
                   "the cuff was at %.0f mmHg, not at the test's %g; look for a loose cuff, a "
                   "leak, or a monitor that left its manometer mode, and characterise again if the "
                   "cuff was changed",
                   fmax(mmhg, 0), stated_mmhg);
}

static double last_level_mmhg(const struct trial *trial, struct span span)
{
    return trial_level_mmhg(trial, less_by(span.to, TRIAL_LEVEL_TICKS));
}

// ---- The manometer ----

static void confirm_steady(struct trial *trial, struct span noted)
{
    double moved_mmhg = fabs(last_level_mmhg(trial, noted) - trial_level_mmhg(trial, noted.from));
    if (!(moved_mmhg <= STEADY_MMHG))
        trial_fail_rig(trial,
                       "the cuff moved by %.0f mmHg while the manometer was read; look for a loose "
                       "cuff or a leak",
                       moved_mmhg);
}

static double manometer_limit_mmhg(const struct pneumatic_step *plan, double stated_mmhg)
{
    return fmax(plan->limit, plan->second_limit * stated_mmhg / 100);
}

static void check_manometer(struct trial *trial, double stated_mmhg, double error_mmhg)
{
    const struct pneumatic_step *plan = trial->plan;
    double limit_mmhg = manometer_limit_mmhg(plan, stated_mmhg);
    double usual_mmhg = fmax(PLAN_MANOMETER_MMHG, PLAN_MANOMETER_PERCENT * stated_mmhg / 100);
    struct comparison comparison = {
        .name = pool_printf(trial->step->pool, "Manometer error at %g, mmHg", stated_mmhg),
        .value = error_mmhg,
        .relation = MAGNITUDE_AT_MOST,
        .limit = limit_mmhg,
        .decimals = 1,
        // An error of gain shows only at the top of the range.
        .loosened = limit_mmhg > usual_mmhg ||
                    series_max(plan->mmhg, plan->mmhg_count) < trial->usual->manometer_top_mmhg,
    };
    trial_check(trial, comparison);
}

static void chart_manometer(struct trial *trial, const double *true_mmhg, const double *error_mmhg)
{
    enum { POINTS = 32 };
    const struct pneumatic_step *plan = trial->plan;
    double lowest_mmhg = series_min(plan->mmhg, plan->mmhg_count);
    double highest_mmhg = series_max(plan->mmhg, plan->mmhg_count);
    double at_mmhg[POINTS];
    double upper_mmhg[POINTS];
    double lower_mmhg[POINTS];
    for (size_t i = 0; i < POINTS; i++) {
        at_mmhg[i] = mix(lowest_mmhg, highest_mmhg, (double)i / (POINTS - 1));
        upper_mmhg[i] = manometer_limit_mmhg(plan, at_mmhg[i]);
        lower_mmhg[i] = -upper_mmhg[i];
    }
    struct chart *chart = step_chart(trial->step, "The monitor's manometer against the rig's",
                                     "cuff pressure, mmHg", "error, mmHg", true);
    chart_series(chart, SERIES_POINTS, "error", true_mmhg, error_mmhg, plan->mmhg_count);
    chart_series(chart, SERIES_DASHED, "upper limit", at_mmhg, upper_mmhg, POINTS);
    chart_series(chart, SERIES_DASHED, "lower limit", at_mmhg, lower_mmhg, POINTS);
}

bool test_manometer(struct trial *trial, struct error *error)
{
    const struct pneumatic_step *plan = trial->plan;
    double true_mmhg[PLAN_MOST_HOLDS];
    double error_mmhg[PLAN_MOST_HOLDS];
    for (size_t i = 0; i < plan->mmhg_count; i++) {
        begin_at(trial, plan->mmhg[i]);
        trial_settle(trial);
        unsigned noted = trial_seal(trial, NOTE_S, MONITOR_SERVICE);
        struct cue cue = trial_cue(trial, CUE_READ_MANOMETER, noted);
        if (!trial_acquire_segments(trial, &cue, error))
            return false;
        // Over the half second in which the manometer was read.
        size_t ticks = smaller(TICK_HZ / 2, trial_capture(trial)->count - cue.at);
        true_mmhg[i] = series_mean(trial_cuff(trial) + cue.at, ticks);
        error_mmhg[i] = cue.mmhg - true_mmhg[i];

        confirm_pressure(trial, true_mmhg[i], plan->mmhg[i]);
        confirm_steady(trial, capture_segment(trial_capture(trial), noted));
        if (trial->step->rig_failure) {
            trial_chart(trial, "Cuff pressure");
            return true;
        }
    }
    for (size_t i = 0; i < plan->mmhg_count; i++)
        check_manometer(trial, plan->mmhg[i], error_mmhg[i]);
    if (plan->mmhg_count > 1)
        chart_manometer(trial, true_mmhg, error_mmhg);
    return true;
}

// ---- The leak ----

static void confirm_steady_fall(struct trial *trial, struct span sealed, struct line line)
{
    double worst_mmhg = 0;
    for (size_t at = sealed.from; at + TRIAL_LEVEL_TICKS <= sealed.to; at += TRIAL_LEVEL_TICKS) {
        double middle = (double)(at - sealed.from) + TRIAL_LEVEL_TICKS / 2.0;
        double off_mmhg = trial_level_mmhg(trial, at) - (line.offset + line.slope * middle);
        worst_mmhg = fmax(worst_mmhg, fabs(off_mmhg));
    }
    double fall_mmhg = -line.slope * (double)span_length(sealed);
    double rise_mmhg_min = 60 * TICK_HZ * line.slope;

    if (last_level_mmhg(trial, sealed) < LEAST_KEPT_SHARE * trial->plan->mmhg[0])
        trial_fail_rig(trial, "the sealed cuff lost most of its air; look for a loose cuff, an "
                              "open hose, or a monitor that left its manometer mode");
    else if (rise_mmhg_min > MOST_RISE_MMHG_MIN)
        trial_fail_rig(trial,
                       "the sealed cuff rose by %.1f mmHg/min, which would hide a leak; look for "
                       "an air pump that stays on, or a cuff that is warming or being pressed",
                       rise_mmhg_min);
    else if (worst_mmhg > STRAIGHT_MMHG + STRAIGHT_SHARE * fall_mmhg)
        trial_fail_rig(trial,
                       "the sealed cuff strayed %.1f mmHg from a steady fall; look for a cuff that "
                       "slipped or was touched",
                       worst_mmhg);
}

// The most that the rig's own leak can be at a pressure; NaN if it was never measured. A leak goes
// as the pressure or as its root. The cuff's model is no use here, since it may have been
// identified with the monitor on the hose.
static double rig_leak_mmhg_min(const struct phantom *phantom, double mmhg)
{
    struct measured_value leak = phantom_measured(phantom, "cuff_leak_mmhg_min");
    double ratio = mmhg / RIG_LEAK_MMHG;
    return (leak.value + fmax(leak.uncertainty, 0)) * fmax(ratio, sqrt(ratio));
}

// The rig's leak is never taken off to give a pass, since it changes with each connection.
static void allow_for_rig_leak(struct trial *trial, struct comparison whole)
{
    double own_mmhg_min = rig_leak_mmhg_min(&trial->run->phantom, trial->plan->mmhg[0]);
    if (isnan(own_mmhg_min)) {
        step_note(trial->step, "The figure includes the leak of the rig's own cuff and valves, "
                               "which was not measured; 'pulserig characterize' measures it.");
        return;
    }
    step_note(trial->step,
              "The figure includes the leak of the rig's own cuff and valves, which was "
              "characterised at up to %.1f mmHg/min.",
              own_mmhg_min);
    struct comparison rest = whole;
    rest.value -= own_mmhg_min;
    if (!trial_meets(trial, whole) && trial_meets(trial, rest))
        trial_fail_rig(trial,
                       "up to %.1f of the leak of %.1f mmHg/min is the rig's own, so the monitor's "
                       "cannot be held to %g; mend the rig's hoses and valves, and characterise "
                       "again",
                       own_mmhg_min, whole.value, whole.limit);
}

bool test_leak(struct trial *trial, struct error *error)
{
    const struct pneumatic_step *plan = trial->plan;
    begin_at(trial, plan->mmhg[0]);
    trial_settle(trial);
    trial_settle(trial); // twice, since even the last of the cooling is as fast as a leak
    unsigned segment = trial_seal(trial, plan->duration_s, MONITOR_SERVICE);
    if (!trial_acquire_segments(trial, NULL, error))
        return false;
    trial_chart(trial, "Cuff pressure");

    struct span sealed = capture_segment(trial_capture(trial), segment);
    struct line line = trial_line(trial, sealed);
    confirm_pressure(trial, trial_level_mmhg(trial, sealed.from), plan->mmhg[0]);
    confirm_steady_fall(trial, sealed, line);
    if (trial->step->rig_failure)
        return true;

    // A leak slows as the cuff falls, so it is referred to the stated pressure.
    double mean_mmhg = series_mean(trial_cuff(trial) + sealed.from, span_length(sealed));
    struct comparison leak = {
        .name = "Leak, mmHg/min",
        .value = -60 * TICK_HZ * line.slope * plan->mmhg[0] / mean_mmhg,
        .relation = AT_MOST,
        .limit = plan->limit,
        .decimals = 1,
        .loosened = plan->limit > PLAN_LEAK_MMHG_MIN || plan->mmhg[0] < trial->usual->leak_at_mmhg,
    };
    allow_for_rig_leak(trial, leak);
    trial_check(trial, leak);
    return true;
}

// ---- The rapid exhaust ----

// A command or an operator takes a while to release the cuff. So the exhaust begins where the cuff
// last kept to the course that it had while sealed, however slowly it leaves that.
static size_t exhaust_start(const struct trial *trial, struct span before, struct span fall)
{
    struct line course = trial_line(trial, before);
    for (size_t at = fall.to; at > fall.from; at--) {
        double course_mmhg = course.offset + course.slope * (double)(at - before.from);
        if (trial_level_mmhg(trial, at - TRIAL_LEVEL_TICKS) >= course_mmhg - DEPARTED_MMHG)
            return at;
    }
    return fall.from;
}

// NaN if the cuff did not empty.
static double exhaust_s(struct trial *trial, struct span before, struct span released)
{
    const struct pneumatic_step *plan = trial->plan;
    struct span fall = {.from = released.from, .to = released.from};
    while (fall.to < released.to && trial_cuff(trial)[fall.to] > trial->usual->empty_mmhg)
        fall.to++;
    fall.from = exhaust_start(trial, before, fall);
    double from_mmhg = trial_level_mmhg(trial, fall.from - TRIAL_LEVEL_TICKS);
    double seconds = (double)span_length(fall) * TICK_S;

    bool emptied = fall.to < released.to;
    if (!emptied && seconds <= plan->limit)
        trial_fail_rig(trial,
                       "the monitor did not begin to vent within %g s; stop it as soon as asked, "
                       "check monitor.service_command, or look for an exhaust valve that is stuck",
                       RELEASE_WAIT_S + plan->limit);
    confirm_pressure(trial, from_mmhg, plan->mmhg[0]);
    if (!emptied)
        return NAN;
    // Through an orifice, time goes as sqrt(from) - sqrt(to). That refers it to the stated start.
    double empty_root = sqrt(trial->usual->empty_mmhg);
    return seconds * (sqrt(plan->mmhg[0]) - empty_root) / (sqrt(from_mmhg) - empty_root);
}

bool test_exhaust(struct trial *trial, struct error *error)
{
    const struct pneumatic_step *plan = trial->plan;
    begin_at(trial, plan->mmhg[0]);
    trial_settle(trial);
    unsigned before = trial_seal(trial, BEFORE_RELEASE_S, MONITOR_SERVICE);
    unsigned released = trial_seal(trial, RELEASE_WAIT_S + 2 * plan->limit, MONITOR_IDLE);
    struct cue cue = trial_cue(trial, CUE_LEAVE_SERVICE, released);
    if (!trial_acquire_segments(trial, &cue, error))
        return false;
    trial_chart(trial, "Cuff pressure");

    const struct capture *capture = trial_capture(trial);
    struct comparison exhaust = {
        .name = pool_printf(trial->step->pool, "Rapid exhaust from %g to %g mmHg, s", plan->mmhg[0],
                            trial->usual->empty_mmhg),
        .value =
            exhaust_s(trial, capture_segment(capture, before), capture_segment(capture, released)),
        .relation = AT_MOST,
        .limit = plan->limit,
        .decimals = 1,
        .loosened = plan->limit > trial->usual->exhaust_s ||
                    plan->mmhg[0] < trial->usual->exhaust_from_mmhg,
    };
    // A loose cuff can only hasten the fall, and a pump that stays on can only slow it.
    if (trial_meets(trial, exhaust)) {
        if (!trial_confirm_tight(trial, error))
            return false;
    } else if (!trial_confirm_pump_off(trial, error)) {
        return false;
    }
    trial_check(trial, exhaust);
    return true;
}

// ---- The over-pressure cut-off ----

bool test_cut_off(struct trial *trial, struct error *error)
{
    double limit_mmhg = trial->plan->limit;
    double top_mmhg = limit_mmhg + PLAN_CUT_OFF_EXCESS_MMHG;
    begin_at(trial, CUT_OFF_START_SHARE * limit_mmhg);
    segments_add(&trial->segments, (struct segment){.kind = SEGMENT_RAMP,
                                                    .phase = PHASE_SWEEP,
                                                    .to_mmhg = top_mmhg,
                                                    .rate_mmhg_s = CUT_OFF_RAMP_MMHG_S,
                                                    .monitor = MONITOR_SERVICE,
                                                    .until_vented = true});
    unsigned watched = trial_seal(trial, VENT_S, MONITOR_SERVICE);
    if (!trial_acquire_segments(trial, NULL, error))
        return false;
    trial_chart(trial, "Cuff pressure");
    step_note(trial->step, "The rig pumps slowly until the monitor vents, or to %g mmHg.",
              top_mmhg);

    struct comparison peak = {
        .name = "Over-pressure cut-off, mmHg",
        .value = trial_peak_mmhg(trial),
        .relation = AT_MOST,
        .limit = limit_mmhg,
        .loosened = limit_mmhg > trial->usual->cut_off_mmhg,
    };
    // A cuff that passed the limit has shown a failure, whatever came after.
    if (trial_meets(trial, peak)) {
        double left_mmhg = last_level_mmhg(trial, capture_segment(trial_capture(trial), watched));
        if (!(left_mmhg <= (1 - VENT_SHARE) * peak.value))
            trial_fail_rig(trial,
                           "the cuff reached only %.0f mmHg, not past the limit of %g, and the "
                           "monitor did not vent; use a stronger air pump or a smaller cuff, or "
                           "look for a leak",
                           peak.value, limit_mmhg);
        if (!trial_confirm_tight(trial, error))
            return false;
    }
    trial_check(trial, peak);
    return true;
}
