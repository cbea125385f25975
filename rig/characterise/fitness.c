// A check that the rig's phantom failed stands until a session makes it again.
#include "rig/characterise/fitness.h"

#include "common/text.h"
#include "reports/score/verdict.h"
#include "rig/characterise/envelope.h"

#include <stdlib.h>
#include <string.h>

#define BETWEEN_CHECKS "; " // in a phantom's `unfit`

static bool was_checked(const struct record *record, const char *name)
{
    for (size_t i = 0; i < record->step_count; i++) {
        const struct checks *checks = &record->steps[i].checks;
        for (size_t k = 0; k < checks->count; k++)
            if (text_equal(checks->items[k].name, name))
                return true;
    }
    return false;
}

// Appends the checks that the rig's phantom failed, and that this session left out.
static void list_standing_failures(struct buffer *list, const struct characterisation *job)
{
    const char *earlier = job->rig.phantom.unfit;
    if (!earlier || !job->session.steps_listed) // a whole session starts afresh
        return;
    char *name = pool_printf(job->record->pool, "%s", earlier);
    while (name) {
        char *next = strstr(name, BETWEEN_CHECKS);
        if (next) {
            *next = '\0';
            next += strlen(BETWEEN_CHECKS);
        }
        if (!was_checked(job->record, name))
            buffer_put_item(list, BETWEEN_CHECKS, name);
        name = next;
    }
}

// Drift is no fault of the new phantom, and a lack of peaks none under a virtual artery.
void fitness_draft(struct characterisation *job)
{
    const struct record *record = job->record;
    bool unreadable = job->rig.phantom.unreadable && !was_checked(record, ENVELOPE_PEAK_CHECK);
    struct buffer failed = {0};
    for (size_t i = 0; i < record->step_count; i++) {
        const struct step *step = &record->steps[i];
        if (text_equal(step->name, step_names[STEP_DRIFT]))
            continue;
        for (size_t k = 0; k < step->checks.count; k++) {
            const struct check *check = &step->checks.items[k];
            if (!check->passed && text_equal(check->name, ENVELOPE_PEAK_CHECK))
                unreadable = true;
            else if (!check->passed)
                buffer_put_item(&failed, BETWEEN_CHECKS, check->name);
        }
    }
    list_standing_failures(&failed, job);
    if (unreadable)
        settings_put_flag(job->draft, "readable", false);
    if (failed.text)
        settings_put_text(job->draft, "unfit", failed.text);
    free(failed.text);
}

static const char *fitness_text(const struct characterisation *job, bool checks_met,
                                const char *standing)
{
    if (job->untracked)
        return pool_printf(job->record->pool,
                           "UNFIT: the bench does not play pulses under a sweep well enough for a "
                           "run: %s.",
                           job->untracked);
    if (job->judged && !job->readable)
        return "UNFIT: the envelope has no peak, as with a plain silicone tube, so no "
               "oscillometric device can read this phantom. Cast a thin-walled artery that "
               "collapses near zero transmural pressure, or add virtual_artery to your protocols.";
    if (!checks_met)
        return "UNFIT: a check below was not met. Each step's section says what to do.";
    if (standing)
        return pool_printf(job->record->pool,
                           "Every check was met, but the phantom stays UNFIT: it failed on "
                           "\u201c%s\u201d before. Run the step that checks that too.",
                           standing);
    if (job->judged)
        return "FIT: the envelope has a peak at every pressure tried, pulses are "
               "tracked under a sweep, and every check was met.";
    return "No check failed. Whether a monitor can read this phantom was not "
           "tested: that is the envelope step.";
}

void fitness_state(struct characterisation *job)
{
    struct record *record = job->record;
    bool checks_met = verdict_judge(record, record->pool).verdict == VERDICT_PASS;
    struct buffer standing = {0};
    list_standing_failures(&standing, job);
    record->fitness_text = fitness_text(job, checks_met, standing.text);
    if (!checks_met || standing.text)
        record->fitness = FITNESS_UNFIT;
    else if (job->judged)
        record->fitness = FITNESS_FIT;
    free(standing.text);
}
