// Compares each value with an earlier phantom's, on one scale of volumes.
#include "rig/characterise/drift.h"

#include "common/text.h"

#include <math.h>
#include <stdlib.h>

#define SAME_SCALE_SHARE 0.03 // moves the arctangent law's centre by some 5 %

// What a phantom's volumes rest on.
struct footing {
    bool cuff_true, artery_true; // on a stated or measured scale, not an assumed one
    double cuff_ml;   // that the artery's size was worked out from; NaN if the file does not say
    bool may_be_bent; // an arctangent law that was fitted with the cuff's volume held at a guess
};

static bool follows_law(const struct phantom *phantom, enum artery_law law)
{
    return phantom->describes_artery && phantom->twin.artery.law == law;
}

static struct footing footing_of(const struct phantom *phantom)
{
    bool assumed = texts_hold(&phantom->assumed, "cuff.pump_ml_s") ||
                   texts_hold(&phantom->assumed, "cuff.volume_ml");
    bool from_ultrasound = !phantom->describes_tissue;
    struct footing footing = {.cuff_true = phantom->describes_cuff && !assumed};
    footing.artery_true = footing.cuff_true || from_ultrasound;
    footing.cuff_ml = phantom_measured(phantom, "artery_cuff_ml").value;
    if (isnan(footing.cuff_ml) && !from_ultrasound) {
        // A file from before that key.
        footing.cuff_ml = phantom_measured(phantom, "cuff_volume_ml").value;
        footing.may_be_bent = !footing.cuff_true && follows_law(phantom, LAW_ARCTANGENT);
    }
    return footing;
}

// The power of the scale of volumes that one of the artery's values goes as.
static double scale_power(const char *key, bool linear)
{
    static const char *const sizes[] = {"artery_v0_ml", "artery_area_mm2",
                                        "artery_compliance_ml_mmhg", NULL};
    if (text_find(sizes, key) >= 0)
        return 1;
    if (text_equal(key, "artery_modulus_kpa"))
        return -1;
    // E = 2 r V / (h dV/dP). A tube's r and V are stated; the other laws' r goes as the root of V.
    if (text_equal(key, "artery_wall_modulus_kpa")) {
        if (linear)
            return -1;
        return 0.5;
    }
    return 0;
}

// The factor that puts an earlier value on today's scale; NaN if the two cannot be compared.
static double rescaling(const struct phantom *earlier, const struct phantom *today, const char *key)
{
    struct footing then = footing_of(earlier);
    struct footing now = footing_of(today);
    // On an assumed scale, a change of the cuff's size shows in its rates.
    if (text_equal(key, "cuff_volume_ml") || text_equal(key, "cuff_compliance_ml_mmhg")) {
        if (then.cuff_true && now.cuff_true)
            return 1;
        return NAN;
    }

    double ratio = now.cuff_ml / then.cuff_ml;
    bool same_scale = fabs(ratio - 1) <= SAME_SCALE_SHARE;
    bool bent = then.may_be_bent && !same_scale;
    if (bent && text_starts(key, "artery_"))
        return NAN;
    // The tissue's share bends far less, so it is dropped only if the guess is known to be wrong.
    if (bent && !isnan(ratio) && text_starts(key, "tissue_"))
        return NAN;

    double power = scale_power(key, follows_law(earlier, LAW_LINEAR));
    if (power == 0 || (then.artery_true && now.artery_true))
        return 1;
    return pow(ratio, power);
}

// Reports the change in one value. Returns the per cent by which it exceeds the uncertainties, or
// NaN if it was not compared.
static double compare(struct characterisation *job, const struct phantom *today,
                      struct measured_value now, struct buffer *left_out)
{
    const char *key = now.key;
    double was = phantom_measured(&job->earlier, key).value;
    double was_uncertainty = phantom_measured(&job->earlier, key).uncertainty;
    if (isnan(was) || isnan(was_uncertainty) || was == 0)
        return NAN;
    double factor = rescaling(&job->earlier, today, key);
    if (isnan(factor)) {
        buffer_put_item(left_out, ", ", key);
        return NAN;
    }
    was *= factor;
    //   change = (now - was) / |was|,   doubt = sqrt(u_was^2 + u_now^2) / |was|   [per cent]
    double change = 100 * (now.value - was) / fabs(was);
    double doubt = 100 * hypot(factor * was_uncertainty, now.uncertainty) / fabs(was);
    char label[96];
    snprintf(label, sizeof label, "%s, from %.4g", key, was);
    double shown_change = round(10 * change) / 10 + 0.0; // to a tenth; adding 0 turns -0 into 0
    step_value(job->step, "", label, shown_change, doubt, "%");
    // A leak comes and goes with each connection, and has its own limit.
    if (text_starts(key, "cuff_leak"))
        return 0;
    return fmax(fabs(change) - doubt, 0);
}

static void note_change_of_law(struct step *step, const struct phantom *earlier,
                               const struct phantom *today)
{
    if (!today->describes_artery || !earlier->describes_artery)
        return;
    if (!follows_law(earlier, today->twin.artery.law))
        step_note(step, "The artery's law has changed from %s to %s.",
                  artery_law_names[earlier->twin.artery.law],
                  artery_law_names[today->twin.artery.law]);
}

// On page one, where the largest drift would otherwise seem to cover the whole bench.
static void warn_of_unmeasured(struct characterisation *job, const struct phantom *today)
{
    const struct phantom *earlier = &job->earlier;
    size_t missing = 0;
    for (size_t i = 0; i < earlier->measured_count; i++)
        if (isnan(phantom_measured(today, earlier->measured[i].key).value))
            missing++;
    if (missing > 0)
        texts_add(job->record->pool, &job->record->warnings,
                  "drift leaves out %zu of the earlier phantom's %zu figures, which this session "
                  "did not measure",
                  missing, earlier->measured_count);
}

static void report_drift(struct characterisation *job, const struct phantom *today)
{
    struct step *step = job->step;
    step_note(step,
              "Against the characterisation of %s. A change counts only for as far as it exceeds "
              "the two uncertainties. Where a scale is assumed, the artery's size is compared as a "
              "share of the cuff's. The cuff's leak is shown, but is held only to its own limit.",
              text_or(job->earlier.date, ""));

    struct buffer left_out = {0};
    double worst = NAN;
    for (size_t i = 0; i < today->measured_count; i++)
        if (!text_equal(today->measured[i].key, "artery_cuff_ml")) // the scale itself
            worst = fmax(worst, compare(job, today, today->measured[i], &left_out));
    if (left_out.text)
        step_note(step, "Not compared, as they rest on an assumed scale: %s.", left_out.text);
    free(left_out.text);

    warn_of_unmeasured(job, today);
    note_change_of_law(step, &job->earlier, today);
    if (step_check(step, "Largest drift, per cent", worst, AT_MOST, job->session.most_drift_percent,
                   1))
        return;
    if (isnan(worst))
        step_note(step, "Nothing was measured in both sessions; add the steps that are to be "
                        "compared.");
    else
        step_note(step, "The bench has changed. Use the new phantom.yaml from now on, and recast "
                        "the arm if the artery is the cause.");
}

// Today's figures are read back as a phantom, so that both sides come the same way.
bool characterise_drift(struct characterisation *job, struct error *error)
{
    struct phantom today = {0};
    bool sound = phantom_from_settings(&today, job->draft, error);
    if (sound)
        report_drift(job, &today);
    phantom_free(&today);
    return sound;
}
