// What has changed since an earlier characterisation.
#include "common/text.h"
#include "rig/characterise/survey.h"

#include <stdlib.h>

#define SAME_SCALE_SHARE 0.03 // moves the arctangent law's centre by some 5 %

// What a phantom's volumes rest on.
struct footing {
    bool cuff_true, artery_true;
    double cuff_ml;   // that the artery's size was worked out from; NaN if the file does not say
    bool may_be_bent; // an arctangent law that was fitted with the cuff's volume held at a guess
};

// The value (0) or the uncertainty (1). A file that was read holds them as text.
static double measured_at(const json_t *phantom, const char *key, size_t index)
{
    const json_t *item = json_array_get(json_object_get(json_at(phantom, "measured"), key), index);
    double value;
    if (json_is_number(item))
        return json_number_value(item);
    if (text_number(json_text(item), &value))
        return value;
    return NAN;
}

static struct footing footing_of(const json_t *phantom)
{
    bool assumed =
        phantom_assumes(phantom, "cuff.pump_ml_s") || phantom_assumes(phantom, "cuff.volume_ml");
    bool from_ultrasound = !json_at(phantom, "tissue");
    struct footing footing = {.cuff_true = json_at(phantom, "cuff") && !assumed};
    footing.artery_true = footing.cuff_true || from_ultrasound;
    footing.cuff_ml = measured_at(phantom, "artery_cuff_ml", 0);
    if (isnan(footing.cuff_ml) && !from_ultrasound) {
        // A file from before that key.
        footing.cuff_ml = measured_at(phantom, "cuff_volume_ml", 0);
        footing.may_be_bent =
            !footing.cuff_true && json_text_is(phantom, "artery.law", "arctangent");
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
    if (text_equal(key, "artery_wall_modulus_kpa"))
        return linear ? -1 : 0.5;
    return 0;
}

// The factor that puts an earlier value on today's scale; NaN if the two cannot be compared.
static double rescaling(const struct survey *survey, const char *key)
{
    struct footing then = footing_of(survey->earlier.used), now = footing_of(survey->phantom);
    // On an assumed scale, a change of the cuff's size shows in its rates.
    if (text_equal(key, "cuff_volume_ml") || text_equal(key, "cuff_compliance_ml_mmhg"))
        return then.cuff_true && now.cuff_true ? 1 : NAN;
    double ratio = now.cuff_ml / then.cuff_ml;
    bool same_scale = fabs(ratio - 1) <= SAME_SCALE_SHARE;
    if (then.may_be_bent && !same_scale && text_starts(key, "artery_"))
        return NAN;
    // The tissue's share bends far less, so it is dropped only if the guess is known to be wrong.
    if (then.may_be_bent && !same_scale && !isnan(ratio) && text_starts(key, "tissue_"))
        return NAN;
    double power = scale_power(key, json_text_is(survey->earlier.used, "artery.law", "linear"));
    if (power == 0 || (then.artery_true && now.artery_true))
        return 1;
    return pow(ratio, power);
}

// Reports the change in one value. Returns the per cent by which it exceeds the uncertainties, or
// NaN if it was not compared.
static double compare(struct survey *survey, const char *key, struct buffer *left_out)
{
    const json_t *earlier = survey->earlier.used;
    double was = measured_at(earlier, key, 0), was_uncertainty = measured_at(earlier, key, 1);
    if (isnan(was) || isnan(was_uncertainty) || was == 0)
        return NAN;
    double factor = rescaling(survey, key);
    if (isnan(factor)) {
        buffer_printf(left_out, "%s%s", left_out->text ? ", " : "", key);
        return NAN;
    }
    was *= factor;
    double change = 100 * (measured_at(survey->phantom, key, 0) - was) / fabs(was);
    double doubt =
        100 * hypot(factor * was_uncertainty, measured_at(survey->phantom, key, 1)) / fabs(was);
    char label[96];
    snprintf(label, sizeof label, "%s, from %.4g", key, was);
    step_value(survey->step, "", label, round(10 * change) / 10 + 0.0, doubt, "%");
    // A leak comes and goes with each connection, and has its own limit.
    if (text_starts(key, "cuff_leak"))
        return 0;
    return fmax(fabs(change) - doubt, 0);
}

bool survey_drift(struct survey *survey, struct error *error)
{
    (void)error;
    json_t *step = survey->step;
    step_note(step,
              "Against the characterisation of %s. A change counts only for as far as it exceeds "
              "the two uncertainties. Where a scale is assumed, the artery's size is compared as a "
              "share of the cuff's.",
              json_text_at(survey->earlier.used, "date"));
    const char *key;
    json_t *value;
    struct buffer left_out = {0};
    double worst = NAN;
    json_object_foreach (json_at(survey->phantom, "measured"), key, value)
        if (!text_equal(key, "artery_cuff_ml")) // the scale itself
            worst = fmax(worst, compare(survey, key, &left_out));
    if (left_out.text)
        step_note(step, "Not compared, as they rest on an assumed scale: %s.", left_out.text);
    free(left_out.text);

    const char *law = json_text_at(survey->phantom, "artery.law");
    const char *earlier_law = json_text_at(survey->earlier.used, "artery.law");
    if (*law && *earlier_law && !text_equal(law, earlier_law))
        step_note(step, "The artery's law has changed from %s to %s.", earlier_law, law);
    if (step_check(step, "Largest drift, per cent", worst, AT_MOST,
                   survey->session.most_drift_percent, 1))
        return true;
    if (isnan(worst))
        step_note(step, "Nothing was measured in both sessions; add the steps that are to be "
                        "compared.");
    else
        step_note(step, "The bench has changed. Use the new phantom.yaml from now on, and recast "
                        "the arm if the artery is the cause.");
    return true;
}
