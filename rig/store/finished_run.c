// Checks a run before anything is made from it.
#include "rig/store/finished_run.h"

#include "reports/publish/manifest.h"
#include "reports/record/file.h"
#include "rig/store/recordings.h"

bool finished_run_check(const struct record *record, const char *folder, struct error *error)
{
    if (!record_is_complete(record))
        return FAIL(error, "%s: the run is not complete; finish it with --resume", folder);

    struct verification verification;
    if (!manifest_verify(folder, record->pool, &verification, error))
        return false;
    for (size_t i = 0; i < verification.finding_count; i++) {
        const struct manifest_finding *finding = &verification.findings[i];
        // A file that someone has added beside the run does its results no harm.
        if (finding->kind != FILE_ADDED)
            return FAIL(error, "%s: the run is not as it was recorded (%s); restore it from a copy",
                        folder, finding->text);
    }
    return true;
}

struct record *finished_run_load(const char *folder, struct error *error)
{
    struct record *record = record_load(folder, error);
    if (!record)
        return NULL;
    if (record->kind != RECORD_VALIDATION)
        error_set(error, "%s: not a validation run; name a folder that 'pulserig run' made",
                  folder);
    else if (finished_run_check(record, folder, error))
        return record;
    record_free(record);
    return NULL;
}

bool finished_run_copy(const struct folder *to, const char *from_folder,
                       const struct record *record, struct error *error)
{
    return recordings_copy_in(to, from_folder, record, error) &&
           folder_copy_in(to, from_folder, RIG_FILE, error) &&
           folder_copy_in(to, from_folder, PHANTOM_FILE, error);
}
