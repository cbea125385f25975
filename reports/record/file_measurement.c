// The keys of a measurement.
#include "reports/record/file_measurement.h"

void code_by_quantity(struct codec owner, double values[QUANTITY_COUNT])
{
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        codec_number(owner, quantity_keys[quantity], &values[quantity]);
}

void code_stored_file(struct codec owner, struct stored_file *file)
{
    codec_optional_text(owner, "recording", &file->name);
    codec_optional_text(owner, "sha256", &file->sha256);
}

void code_sensor_figures(struct codec owner, struct sensor_figures *sensors)
{
    struct codec zero = codec_optional_object(owner, "zero");
    struct codec offsets = codec_optional_object(zero, "offsets");
    for (enum channel channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++)
        codec_number(offsets, channel_labels[channel], &sensors->offsets_mmhg[channel]);
    codec_drop_if_empty(zero, "offsets");
    codec_number(zero, "resting", &sensors->resting_mmhg);
    codec_number(zero, "unexplained", &sensors->unexplained_mmhg);
    codec_drop_if_empty(owner, "zero");
    codec_whole(owner, "spikes", &sensors->spikes);
}

static void code_reference(struct codec owner, struct reference *reference)
{
    struct codec codec = codec_optional_object(owner, "reference");
    code_by_quantity(codec, reference->mmhg);
    codec_number(codec, "map", &reference->map_mmhg);
    codec_number(codec, "pulse_bpm", &reference->pulse_bpm);
    codec_whole(codec, "beats", &reference->beats);
    codec_number(codec, "window_s", &reference->window_s);
    codec_number(codec, "correction", &reference->correction_mmhg);
    codec_number(codec, "sbp_sd", &reference->sd_mmhg[QUANTITY_SBP]);
    codec_number(codec, "dbp_sd", &reference->sd_mmhg[QUANTITY_DBP]);
    codec_number(codec, "sbp_span", &reference->span_mmhg[QUANTITY_SBP]);
    codec_number(codec, "dbp_span", &reference->span_mmhg[QUANTITY_DBP]);
}

static void code_tracking(struct codec owner, struct tracking *tracking)
{
    struct codec codec = codec_optional_object(owner, "tracking");
    codec_number(codec, "rmse", &tracking->rmse_mmhg);
    code_by_quantity(codec, tracking->error_mmhg);
    codec_number(codec, "saturated_s", &tracking->saturated_s);
    codec_whole(codec, "settling_beats", &tracking->settling_beats);
    codec_drop_if_empty(owner, "tracking");
}

static void code_hold(struct codec codec, struct hold *hold)
{
    codec_number(codec, "set", &hold->set_mmhg);
    codec_number(codec, "mean", &hold->mean_mmhg);
    codec_number(codec, "oscillation", &hold->oscillation_mmhg);
    codec_number(codec, "from_s", &hold->from_s);
    codec_number(codec, "to_s", &hold->to_s);
}

static void code_cuff(struct codec owner, struct measurement *measurement)
{
    struct codec codec = codec_optional_object(owner, "cuff");
    struct sweep_figures *sweep = &measurement->sweep;
    codec_number(codec, "sweep_from_s", &sweep->from_s);
    codec_number(codec, "sweep_to_s", &sweep->to_s);
    codec_number(codec, "rate_mmhg_s", &sweep->rate_mmhg_s);
    codec_number(codec, "rate_error_percent", &sweep->rate_error_percent);
    codec_number(codec, "worst_rate_error_percent", &sweep->worst_rate_error_percent);
    codec_number(codec, "worst_rate_at_mmhg", &sweep->worst_rate_at_mmhg);
    codec_number(codec, "rate_window_s", &sweep->rate_window_s);
    codec_number(codec, "rate_limit_percent", &sweep->rate_limit_percent);
    codec_number(codec, "dump_pulsed_s", &sweep->dump_pulsed_s);
    if (codec_has(codec, "holds", measurement->hold_count > 0))
        CODEC_LIST(codec, "holds", measurement->holds, measurement->hold_count, code_hold);
    codec_drop_if_empty(owner, "cuff");
}

void code_optional_numbers(struct codec owner, const char *key, struct numbers *list)
{
    if (codec_has(owner, key, list->count > 0))
        codec_numbers(owner, key, list);
}

// Two lists that are read side by side.
static void expect_equal_lengths(struct codec codec, struct numbers a, struct numbers b)
{
    if (a.count != b.count)
        codec_fail(codec, "two lists under '%s' differ in length; restore the file from a copy",
                   codec.key);
}

static void code_curve(struct codec owner, const char *key, struct curve *curve)
{
    struct codec codec = codec_optional_object(owner, key);
    code_optional_numbers(codec, "mmhg", &curve->mmhg);
    code_optional_numbers(codec, "size", &curve->size_mmhg);
    expect_equal_lengths(codec, curve->mmhg, curve->size_mmhg);
    codec_drop_if_empty(owner, key);
}

static void code_virtual_envelope(struct codec codec, struct virtual_envelope *envelope)
{
    code_curve(codec, "wanted", &envelope->wanted);
    codec_number(codec, "wanted_peak", &envelope->wanted_peak_mmhg);
    codec_number(codec, "achieved_peak", &envelope->achieved_peak_mmhg);
    codec_number(codec, "error_percent", &envelope->error_percent);
}

void code_correlation(struct codec owner, double correlation[LIMB_COUNT])
{
    codec_number(owner, "rising", &correlation[LIMB_RISING]);
    codec_number(owner, "falling", &correlation[LIMB_FALLING]);
    codec_number(owner, "whole", &correlation[LIMB_WHOLE]);
}

static void code_beats(struct codec owner, const char *key, struct numbers beats[QUANTITY_COUNT])
{
    struct codec codec = codec_optional_object(owner, key);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        code_optional_numbers(codec, quantity_keys[quantity], &beats[quantity]);
    codec_drop_if_empty(owner, key);
}

static void code_match(struct codec owner, struct waveform_match *match)
{
    struct codec correlation = codec_object(owner, "correlation");
    code_correlation(correlation, match->correlation);
    codec_number(correlation, "lag_s", &match->lag_s);
    code_beats(owner, "beats", match->beats_mmhg);
    code_beats(owner, "reference_beats", match->reference_beats_mmhg);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        expect_equal_lengths(owner, match->beats_mmhg[quantity],
                             match->reference_beats_mmhg[quantity]);
}

static void code_reading(struct codec codec, struct reading *reading)
{
    code_by_quantity(codec, reading->mmhg);
    codec_number(codec, "map", &reading->map_mmhg);
    codec_number(codec, "pulse_bpm", &reading->pulse_bpm);
    codec_number(codec, "quality", &reading->quality);
    codec_number(codec, "compliance_ml_mmhg", &reading->compliance_ml_mmhg);
    codec_characters(codec, "motion", reading->motion, sizeof reading->motion);
    codec_characters(codec, "refused", reading->refused, sizeof reading->refused);
}

static void code_estimate(struct codec codec, struct estimate *estimate)
{
    code_reading(codec, &estimate->reading);
    codec_optional_text(codec, "stderr", &estimate->printed);
    codec_optional_text(codec, "ignored", &estimate->ignored);
    if (codec_has(codec, "corrected_from", estimate->corrected_count > 0))
        CODEC_LIST(codec, "corrected_from", estimate->corrected_from, estimate->corrected_count,
                   code_reading);
    if (codec_has(codec, "correlation", estimate->match != NULL)) {
        estimate->match = codec_room(codec, estimate->match, sizeof *estimate->match);
        code_match(codec, estimate->match);
    }
}

void code_measurement(struct codec codec, struct measurement *measurement)
{
    codec_text(codec, "subject", &measurement->subject);
    codec_count(codec, "repeat", &measurement->repeat);
    measurement->status =
        codec_choice(codec, "status", measurement_status_names, measurement->status);
    if (measurement->status != STATUS_OK)
        codec_text(codec, "reason", &measurement->reason);
    measurement->played = codec_has(codec, "index", measurement->played);
    if (measurement->played)
        codec_count(codec, "index", &measurement->index);
    codec_optional_text(codec, "condition", &measurement->condition);
    codec_optional_text(codec, "stimulus", &measurement->stimulus);
    codec_number(codec, "stiffness", &measurement->stiffness);
    codec_number(codec, "age", &measurement->age);
    codec_number(codec, "limb_cm", &measurement->limb_cm);
    codec_number(codec, "change_in_sweep_percent", &measurement->change_in_sweep_percent);
    codec_whole(codec, "attempts", &measurement->attempts);
    codec_number(codec, "duration_s", &measurement->duration_s);
    code_sensor_figures(codec, &measurement->sensors);
    codec_number(codec, "waveform_start_s", &measurement->waveform_start_s);
    code_reference(codec, &measurement->reference);
    if (measurement->played) // a table's row keeps an empty one
        codec_drop_if_empty(codec, "reference");
    code_tracking(codec, &measurement->tracking);
    code_cuff(codec, measurement);
    CODEC_POINTER(codec, "virtual_artery", measurement->virtual_envelope, code_virtual_envelope);
    CODEC_MAP(codec, "readings", measurement->estimates, measurement->estimate_count,
              code_estimate);
    code_stored_file(codec, &measurement->recording);
}

static struct codec code_time_axis(struct codec owner, const char *key, struct time_axis *time)
{
    struct codec codec = codec_object(owner, key);
    codec_number(codec, "start_s", &time->start_s);
    codec_number(codec, "step_s", &time->step_s);
    return codec;
}

static void code_worst_case(struct codec codec, struct worst_case *worst)
{
    codec_text(codec, "estimator", &worst->estimator);
    codec_number(codec, "badness", &worst->badness);
    codec_count(codec, "index", &worst->index);
    codec_text(codec, "subject", &worst->subject);
    codec_count(codec, "repeat", &worst->repeat);
    code_reference(codec, &worst->reference);
    codec_drop_if_empty(codec, "reference");
    CODEC_POINTER(codec, "reading", worst->estimate, code_estimate);
    code_curve(codec, "wanted", &worst->wanted);

    codec_numbers(code_time_axis(codec, "cycle", &worst->cycle_time), "cuff", &worst->cuff_mmhg);
    struct codec beats = code_time_axis(codec, "beats", &worst->beats_time);
    codec_numbers(beats, "catheter", &worst->reference_mmhg);
    codec_numbers(beats, "target", &worst->target_mmhg);
    code_optional_numbers(beats, "estimated", &worst->estimated_mmhg);
    if (codec_has(codec, "motion", worst->after_mmhg.count > 0)) {
        struct codec motion = code_time_axis(codec, "motion", &worst->motion_time);
        codec_numbers(motion, "before", &worst->before_mmhg);
        codec_numbers(motion, "after", &worst->after_mmhg);
    }
    code_curve(codec, "pulses", &worst->pulses);
    code_curve(codec, "envelope", &worst->envelope);
}

void code_worst_cases(struct codec owner, struct worst_cases *cases)
{
    CODEC_LIST(owner, "exhibits", cases->items, cases->count, code_worst_case);
}
