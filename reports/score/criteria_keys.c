// Reads the criteria: those that always apply, and a key for each row of the table of standards.
#include "reports/score/criteria_keys.h"

#include "common/text.h"
#include "reports/score/standards.h"

#include <stdlib.h>

#define HIGHEST_LIMIT_MMHG 100.0
#define WIDEST_SPAN_MMHG 300.0
// ISO 81060-2's own:
#define SBP_SPAN_MMHG 20.0
#define DBP_SPAN_MMHG 12.0

static void read_subject_sd(struct criteria *criteria, struct section section, bool accurate)
{
    static const char *const rules[] = {
        [SUBJECT_SD_BY_TABLE] = "iso-81060-2", [SUBJECT_SD_NONE] = "none", NULL};
    // Criterion 2 does not apply on the invasive route.
    enum subject_sd_rule usual = SUBJECT_SD_BY_TABLE;
    if (criteria->invasive || !accurate)
        usual = SUBJECT_SD_NONE;
    const char *text = config_text(section, "subject_sd", rules[usual]);
    double number;
    if (text_number(text, &number)) {
        criteria->subject_sd_rule = SUBJECT_SD_FIXED;
        criteria->subject_sd_mmhg =
            config_number(section, "subject_sd", NO_DEFAULT, 0, HIGHEST_LIMIT_MMHG);
    } else if (text_find(rules, text) >= 0) {
        criteria->subject_sd_rule = (enum subject_sd_rule)text_find(rules, text);
    } else {
        config_fail(section, "subject_sd",
                    "'%.40s' is not a choice; give a number, iso-81060-2 or none", text);
    }
}

static struct requirement read_grade(struct section section, const char *key)
{
    static const char *const choices[] = {"none", "A", "B", "C", NULL};
    int choice = config_choice(section, key, choices, 0);
    if (choice == 0)
        return (struct requirement){.asked = false};
    return (struct requirement){.asked = true, .worst_grade = (enum grade)(choice - 1)};
}

// A standard that is not asked for leaves no key in the protocol as used, unless format 1 wrote
// one. So adding a standard does not keep an earlier run from being resumed or merged.
static bool is_in_format_1(const char *key)
{
    static const char *const keys[] = {"bhs", "ieee_1708", "esh_ip", "iso_81060_3", NULL};
    return text_find(keys, key) >= 0;
}

static struct requirement read_requirement(struct section section, const struct standard *standard)
{
    if (standard->asked_by == ALWAYS_ASKED)
        return (struct requirement){.asked = true};
    if (!config_has(section, standard->key) && !is_in_format_1(standard->key))
        return (struct requirement){.asked = false};
    if (standard->asked_by == ASKED_BY_GRADE)
        return read_grade(section, standard->key);
    if (standard->asked_by == ASKED_BY_FLAG)
        return (struct requirement){.asked = config_flag(section, standard->key, false)};
    return (struct requirement){
        .asked = true,
        .limit = config_number(section, standard->key, NO_DEFAULT, 0, standard->highest_limit)};
}

static bool claims_accuracy(struct section section)
{
    for (size_t i = 0; standards[i]; i++)
        if (standards[i]->without_accuracy && read_requirement(section, standards[i]).asked)
            return false;
    return true;
}

static void read_accuracy(struct criteria *criteria, struct section section)
{
    bool accurate = claims_accuracy(section);
    criteria->mean_error_mmhg = config_number(
        section, "mean_error", accurate ? ISO_MEAN_ERROR_MMHG : NO_DEFAULT, 0, HIGHEST_LIMIT_MMHG);
    criteria->error_sd_mmhg = config_number(
        section, "error_sd", accurate ? ISO_ERROR_SD_MMHG : NO_DEFAULT, 0, HIGHEST_LIMIT_MMHG);
    read_subject_sd(criteria, section, accurate);
}

static void read_evidence(struct criteria *criteria, struct section section)
{
    criteria->exclusions_percent =
        config_added_number(section, "exclusions_percent", USUAL_EXCLUSIONS_PERCENT, 0, 100);
    criteria->reference_uncertainty_mmhg = config_added_number(
        section, "reference_uncertainty", USUAL_UNCERTAINTY_MMHG, 0, HIGHEST_LIMIT_MMHG);
    criteria->calibration_days =
        config_added_number(section, "calibration_days", USUAL_CALIBRATION_DAYS, 1, 36500);
}

static void read_criteria(struct criteria *criteria, struct section section)
{
    static const char *const references[] = {"mean", "invasive", NULL};
    *criteria = (struct criteria){0};
    criteria->invasive = config_choice(section, "reference", references, 0) == 1;
    read_accuracy(criteria, section);
    criteria->refusals_percent = config_number(section, "refusals_percent", 0, 0, 100);
    for (size_t i = 0; standards[i]; i++)
        criteria->requirements[i] = read_requirement(section, standards[i]);
    criteria->require_design = config_flag(section, "require_design", false);
    read_evidence(criteria, section);
    if (criteria->invasive) {
        criteria->span_mmhg[QUANTITY_SBP] =
            config_number(section, "sbp_span", SBP_SPAN_MMHG, 0, WIDEST_SPAN_MMHG);
        criteria->span_mmhg[QUANTITY_DBP] =
            config_number(section, "dbp_span", DBP_SPAN_MMHG, 0, WIDEST_SPAN_MMHG);
    }
}

static bool goes_beyond_defaults(const struct criteria *criteria)
{
    for (size_t i = 0; standards[i]; i++)
        if (standards[i]->key && criteria->requirements[i].asked)
            return true;
    return criteria->invasive || criteria->require_design || criteria->refusals_percent > 0 ||
           criteria->subject_sd_rule != SUBJECT_SD_BY_TABLE ||
           criteria->mean_error_mmhg != ISO_MEAN_ERROR_MMHG ||
           criteria->error_sd_mmhg != ISO_ERROR_SD_MMHG;
}

bool criteria_check(struct section section)
{
    struct criteria criteria;
    read_criteria(&criteria, section);
    if (goes_beyond_defaults(&criteria))
        return true;
    // A run's own protocol.yaml has every default written out, whether or not anything was scored.
    bool written_out = config_has(section, "reference") && config_has(section, "require_design");
    bool restated = config_has(section, "mean_error") || config_has(section, "error_sd") ||
                    config_has(section, "subject_sd");
    return restated && !written_out;
}

// By way of the same reader, so a criterion that this release does not know is an error.
bool criteria_from_protocol(struct criteria *criteria, const struct settings *protocol,
                            const char *name, struct error *error)
{
    struct settings *alone = settings_new();
    settings_put_count(alone, "format", CONFIG_FORMAT);
    settings_put_same(alone, protocol, "criteria");
    char *text = settings_format(alone);
    settings_free(alone);
    struct config *config = config_parse("its protocol's criteria", text, error);
    free(text);
    if (!config)
        return FAIL_IN(error, "%s", name);
    struct section root = config_root(config);
    config_require(root, "criteria");
    read_criteria(criteria, config_section(root, "criteria"));
    bool read = config_finish(config, error);
    config_free(config);
    return read || FAIL_IN(error, "%s", name);
}
