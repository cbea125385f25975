// Judges a record, seals its folder, and says how it went.
#include "rig/store/finish.h"

#include "common/clock.h"
#include "common/text.h"
#include "reports/publish/publish.h"
#include "reports/record/file.h"
#include "rig/store/journal.h"
#include "rig/store/zero_warning.h"
#include "rig/ui/message.h"

#include <stdio.h>
#include <stdlib.h>

static bool judge_and_seal(struct record *record, struct folder *folder, struct error *error)
{
    record->provenance.finished = pool_text(record->pool, clock_date().text);
    record_sort_measurements(record);
    record_warn_of_zero(record);
    record->judgement = verdict_judge(record, record->pool);
    if (!folder->path)
        return true;

    if (!record_save(record, folder->path, error))
        return false;
    // The journal goes only once results.json is safely down.
    folder_remove_drafts(folder);
    journal_remove(folder);
    return publish(record, folder->path, error);
}

static void say_why_stopped(const struct stop *stop)
{
    if (stop->trip && *stop->trip->channel)
        fprintf(stderr, "pulserig: stopped: %s on %s\n", stop->trip->cause, stop->trip->channel);
    else if (stop->trip)
        fprintf(stderr, "pulserig: stopped: %s\n", stop->trip->cause);
    else if (stop->failure)
        fprintf(stderr, "pulserig: stopped: %s\n", stop->failure);
}

static enum exit_code end(const struct record *record, bool sealed, const struct error *error)
{
    say_why_stopped(&record->stop);
    if (!sealed)
        return complain(EXIT_RIG_FAULT, error);
    return verdict_exit_code(record->judgement.verdict);
}

enum exit_code record_finish(struct record *record, struct folder *folder)
{
    struct error error;
    bool sealed = judge_and_seal(record, folder, &error);
    char *summary = publish_summary(record);
    fputs(summary, stdout);
    free(summary);
    if (folder->path && sealed)
        printf("Report: %s%sreport.html\n", folder->path, text_ends(folder->path, "/") ? "" : "/");
    return end(record, sealed, &error);
}

enum exit_code record_finish_quietly(struct record *record, struct folder *folder)
{
    struct error error;
    bool sealed = judge_and_seal(record, folder, &error);
    for (size_t i = 0; i < record->judgement.objections.count; i++)
        message_note(record->judgement.objections.items[i]);
    for (size_t i = 0; i < record->warnings.count; i++)
        message_note(record->warnings.items[i]);
    return end(record, sealed, &error);
}
