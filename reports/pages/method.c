// The cuff's cycle, the artery, the estimators with their parameters, and the rules of scoring.
#include "reports/pages/method.h"

#include "common/file.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

static void add_holds(struct grid *facts, const struct cuff_facts *cuff)
{
    struct buffer list = {0};
    for (size_t i = 0; i < cuff->holds_mmhg.count; i++)
        buffer_printf(&list, "%s%g", i > 0 ? ", " : "", cuff->holds_mmhg.items[i]);
    grid_fact(facts, "Cuff profile", "%s: at %s mmHg, for %g s each", cuff->profile, list.text,
              cuff->hold_s);
    free(list.text);
}

static void put_margin(struct buffer *text, struct numbers mmhg, const char *where)
{
    if (mmhg.count == 1)
        buffer_printf(text, "; each sweep reaches %g %s", mmhg.items[0], where);
    else if (mmhg.count > 1)
        buffer_printf(text, "; each sweep reaches %g to %g %s", mmhg.items[0], mmhg.items[1],
                      where);
}

static void add_sweep(struct grid *facts, const struct cuff_facts *cuff)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s: %g mmHg/s", cuff->profile, cuff->rate_mmhg_s);
    if (text_equal(cuff->profile, "passive"))
        buffer_put(&text, " at 100 mmHg");
    if (isfinite(cuff->step_mmhg))
        buffer_printf(&text, ", in steps of %g mmHg", cuff->step_mmhg);
    if (isfinite(cuff->top_mmhg) && isfinite(cuff->bottom_mmhg))
        buffer_printf(&text, ", between a top of %g and a bottom of %g mmHg", cuff->top_mmhg,
                      cuff->bottom_mmhg);
    put_margin(&text, cuff->above_sbp_mmhg, "above SBP");
    put_margin(&text, cuff->below_dbp_mmhg, "below DBP");
    grid_known_fact(facts, "Cuff profile", text.text);
    free(text.text);
}

static void add_cuff(struct grid *facts, const struct protocol_facts *protocol)
{
    if (protocol->monitor)
        grid_fact(facts, "Cuff profile", "the monitor's own");
    else if (protocol->cuff.holds_mmhg.count > 0)
        add_holds(facts, &protocol->cuff);
    else if (protocol->cuff.profile)
        add_sweep(facts, &protocol->cuff);
}

static void add_limbs_and_changes(struct grid *facts, const struct record *record)
{
    double least_cm = NAN;
    double most_cm = NAN;
    size_t changing = 0;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        least_cm = fmin(least_cm, measurement->limb_cm);
        most_cm = fmax(most_cm, measurement->limb_cm);
        if (!isnan(measurement->change_in_sweep_percent))
            changing++;
    }
    if (!isnan(least_cm))
        grid_fact(facts, "Limbs",
                  "%.3g to %.3g cm round; protocol.yaml has each site and pulse_volume", least_cm,
                  most_cm);
    if (changing > 0)
        grid_fact(facts, "Changes in pressure",
                  "within %zu of %zu measurements; protocol.yaml lists them", changing,
                  record->measurement_count);
}

static void add_bench(struct document *document, const struct record *record)
{
    const struct protocol_facts *protocol = &record->protocol;
    document_heading(document, "The bench");
    struct grid *facts = document_grid(document, "kl", NULL);
    grid_fact(facts, "Physiology", "%s; %s", protocol->people ? "people" : "idealised subjects",
              text_or(protocol->population, "adults"));
    add_limbs_and_changes(facts, record);
    add_cuff(facts, protocol);
    grid_known_fact(facts, "Monitor's read_command", protocol->read_command);
    grid_known_fact(facts, "Control", protocol->control);
    if (record->simulated && record->rig.artery_law)
        grid_fact(facts, "The twin's artery", "%s law; rig.yaml has its constants",
                  record->rig.artery_law);
    if (isfinite(protocol->virtual_size_mmhg))
        grid_fact(facts, "Virtual artery",
                  "the pump shapes the cuff's pulses to an envelope, at a size of %g mmHg",
                  protocol->virtual_size_mmhg);
}

// Of its first measurement; the repeats start from the same place.
static void add_stretch(struct grid *grid, const struct record *record, const char *subject)
{
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        if (text_equal(measurement->subject, subject) && !isnan(measurement->waveform_start_s)) {
            grid_cell(grid, "%.0f s, from %.0f s", measurement->duration_s,
                      measurement->waveform_start_s);
            return;
        }
    }
    grid_text(grid, "");
}

static void add_recorded_subjects(struct document *document, const struct record *record)
{
    struct grid *grid = NULL;
    for (size_t i = 0; i < record->protocol.subject_count; i++) {
        const struct subject_facts *subject = &record->protocol.subjects[i];
        if (!subject->id || !subject->file)
            continue;
        if (!grid) {
            document_heading(document, "Subjects from recordings");
            grid = document_grid(document, "llll", "Subject|File|Channel|A measurement plays");
        }
        grid_text(grid, subject->id);
        grid_text(grid, path_name(subject->file));
        grid_text(grid, text_or(subject->channel, "not named"));
        add_stretch(grid, record, subject->id);
    }
}

static void add_parameter(struct grid *grid, const struct named_value *parameter)
{
    if (parameter->text) {
        grid_cell(grid, "%s = %s", parameter->name, parameter->text);
        return;
    }
    struct buffer list = {0};
    for (size_t i = 0; i < parameter->list.count; i++)
        buffer_put_item(&list, ", ", parameter->list.items[i]);
    grid_cell(grid, "%s = [%s]", parameter->name, text_or(list.text, ""));
    free(list.text);
}

// A row for each parameter, so that a long list of them is not cut short.
static void add_estimator(struct grid *grid, const struct estimator_spec *spec)
{
    grid_text(grid, spec->name);
    grid_cell(grid, "%s%s", spec->use, estimator_is_outside(spec) ? "" : " (built in)");
    if (spec->parameters.count == 0)
        grid_text(grid, "none given");
    for (size_t i = 0; i < spec->parameters.count; i++) {
        if (i > 0) {
            grid_text(grid, "");
            grid_text(grid, "");
        }
        add_parameter(grid, &spec->parameters.items[i]);
    }
}

static void add_estimators(struct document *document, const struct estimator_specs *specs)
{
    if (specs->count == 0)
        return;
    document_heading(document, "Estimators");
    struct grid *grid = document_grid(document, "lll", "Name|What ran|Parameters");
    bool passed_on = false;
    for (size_t i = 0; i < specs->count; i++) {
        const struct estimator_spec *spec = &specs->items[i];
        add_estimator(grid, spec);
        passed_on |= estimator_is_outside(spec) && spec->parameters.count > 0;
    }
    if (passed_on)
        document_paragraph(document, "A plug-in or a command is handed its parameters. Whether it "
                                     "used them cannot be seen from outside.");
}

static void add_tuning(struct document *document, const struct protocol_facts *protocol)
{
    for (size_t i = 0; i < protocol->estimators.count; i++) {
        if (estimator_is_outside(&protocol->estimators.items[i]))
            continue;
        document_paragraph(
            document,
            "A built-in method that has the parameter 'tuning', and was not given it, "
            "ran with its constants for %s.",
            protocol->people ? "people" : "idealised subjects");
        return;
    }
}

static void add_scoring(struct document *document, const struct criteria *criteria)
{
    document_heading(document, "Scoring");
    document_paragraph(
        document,
        "Error is device minus reference.%s A value is rounded, halves away from zero, to the "
        "decimals shown before it is compared with its limit. Limits of agreement follow Bland "
        "and Altman (1999). Independent readings are counted as in ISO 81060-3, from the "
        "correlation of each subject's errors.",
        criteria->invasive ? " ISO 81060-2's criteria alone count it from a dead band, of one SD "
                             "on each side of the beats' mean."
                           : "");
    document_paragraph(document,
                       "The standards' limits, editions and clauses are second-hand: they come "
                       "from reviews and from code that cites them. Check them against your own "
                       "copies.");
}

void add_method(struct document *document, const struct record *record)
{
    if (!record_has_readings(record))
        return;
    document_section(document, "Method", false);
    if (record->kind == RECORD_VALIDATION)
        add_bench(document, record);
    add_recorded_subjects(document, record);
    add_estimators(document, &record->protocol.estimators);
    if (record->kind == RECORD_VALIDATION)
        add_tuning(document, &record->protocol);
    if (record->judgement.score_count > 0)
        add_scoring(document, &record->protocol.criteria);
}
