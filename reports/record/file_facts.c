// These keys are only ever loaded: the protocol and the rig are saved as they were used.
#include "reports/record/file_facts.h"

#include "common/estimator_keys.h"
#include "common/text.h"
#include "reports/record/file_measurement.h"
#include "reports/score/criteria_keys.h"

static void code_report_facts(struct codec codec, struct report_facts *facts)
{
    codec_optional_text(codec, "number", &facts->number);
    codec_optional_text(codec, "laboratory", &facts->laboratory);
    if (codec_has(codec, "instruments", false))
        codec_texts(codec, "instruments", &facts->instruments);
}

static void code_cuff_facts(struct codec codec, struct cuff_facts *facts)
{
    codec_optional_text(codec, "profile", &facts->profile);
    codec_number(codec, "rate_mmhg_s", &facts->rate_mmhg_s);
    codec_number(codec, "top", &facts->top_mmhg);
    codec_number(codec, "bottom", &facts->bottom_mmhg);
    codec_number(codec, "step", &facts->step_mmhg);
    code_optional_numbers(codec, "above_sbp", &facts->above_sbp_mmhg);
    code_optional_numbers(codec, "below_dbp", &facts->below_dbp_mmhg);
    code_optional_numbers(codec, "holds", &facts->holds_mmhg);
    codec_number(codec, "hold_s", &facts->hold_s);
}

static void code_subject_facts(struct codec codec, struct subject_facts *facts)
{
    codec_optional_text(codec, "id", &facts->id);
    const char *key = codec_has(codec, "oscillations", false) ? "oscillations" : "waveform";
    struct codec source = codec_optional_object(codec, key);
    codec_optional_text(source, "file", &facts->file);
    codec_optional_text(source, "channel", &facts->channel);
}

static void code_validation_facts(struct codec codec, struct protocol_facts *facts)
{
    codec_text(codec, "control", &facts->control);
    const char *physiology = NULL;
    codec_optional_text(codec, "physiology", &physiology);
    facts->people = text_equal(physiology, "people");
    codec_optional_text(codec, "population", &facts->population);
    if (text_equal(facts->population, "adults"))
        facts->population = NULL;
    facts->has_cohort = codec_has(codec, "cohort", false);
    if (facts->people)
        code_optional_numbers(codec_optional_object(codec, "cohort"), "limb_cm", &facts->limb_cm);
    code_cuff_facts(codec_optional_object(codec, "cuff"), &facts->cuff);
    codec_number(codec_optional_object(codec, "virtual_artery"), "size", &facts->virtual_size_mmhg);

    if (codec_has(codec, "subjects", false))
        CODEC_LIST(codec, "subjects", facts->subjects, facts->subject_count, code_subject_facts);
    struct codec monitor = codec_optional_object(codec, "monitor");
    codec_optional_text(monitor, "name", &facts->monitor);
    codec_optional_text(monitor, "read_command", &facts->read_command);
    struct codec tracking = codec_object(codec, "tracking");
    codec_number(tracking, "rmse", &facts->most_tracking_rmse_mmhg);
    code_by_quantity(tracking, facts->most_tracking_error_mmhg);
    codec_count(tracking, "failures", &facts->most_rig_failures);
}

static void code_protocol_facts(struct codec codec, void *value)
{
    struct record *record = value;
    struct protocol_facts *facts = &record->protocol;
    codec_optional_text(codec, "operator", &facts->operator_name);
    if (codec_has(codec, "device", false))
        codec_named_texts(codec, "device", &facts->device);
    code_report_facts(codec_optional_object(codec, "report"), &facts->report);
    codec_whole(codec, "seed", &facts->seed);
    struct codec baseline = codec_optional_object(codec, "baseline");
    codec_optional_text(baseline, "run", &facts->baseline_run);
    codec_number(baseline, "regression", &facts->most_regression_mmhg);
    if (record->kind == RECORD_VALIDATION)
        code_validation_facts(codec, facts);
}

static void code_rig_facts(struct codec codec, void *value)
{
    struct rig_facts *facts = value;
    struct codec artery = codec_optional_object(codec_optional_object(codec, "twin"), "artery");
    codec_optional_text(artery, "law", &facts->artery_law);
    struct codec daq = codec_optional_object(codec, "daq");
    struct codec calibrations = codec_optional_object(daq, "calibration");
    for (enum channel channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++) {
        struct codec calibration = codec_optional_object(calibrations, channel_labels[channel]);
        codec_optional_text(calibration, "date", &facts->calibrations[channel].date);
        codec_number(calibration, "uncertainty", &facts->calibrations[channel].uncertainty_mmhg);
        codec_number(calibration, "slope", &facts->calibrations[channel].slope);
    }
    struct codec catheter = codec_optional_object(daq, "catheter");
    if (codec_has(catheter, "under_cuff", false))
        codec_flag(catheter, "under_cuff", &facts->catheter_under_cuff);
    struct codec sensors = codec_optional_object(codec_optional_object(codec, "twin"), "sensors");
    codec_number(sensors, "gain_error_percent", &facts->twin_gain_error_percent);
}

bool read_protocol_facts(struct record *record, const char *name, struct error *error)
{
    struct protocol_facts *facts = &record->protocol;
    if (!codec_load_settings(code_protocol_facts, record, record->pool, name, facts->settings,
                             error))
        return false;
    if (record->kind == RECORD_VALIDATION &&
        !estimator_specs_get(&facts->estimators, record->pool, facts->settings, name, error))
        return false;
    if (!record_has_readings(record))
        return true;
    return criteria_from_protocol(&facts->criteria, facts->settings, name, error);
}

bool read_rig_facts(struct record *record, const char *name, struct error *error)
{
    return codec_load_settings(code_rig_facts, &record->rig, record->pool, name,
                               record->rig.settings, error);
}
