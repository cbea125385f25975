// Writes recordings as EDF+ or BDF+, and reads them back against their hashes.
#include "rig/store/recordings.h"

#include "common/text.h"
#include "daq/files/files.h"

#include <stdlib.h>

// Within the run's folder. The caller frees it.
static char *name_of(const char *stem, const struct bench *bench)
{
    return text_printf(RECORDINGS_FOLDER "/%s.%s", stem, daq_is_wide(bench->daq) ? "bdf" : "edf");
}

// A simulated recording has no date, so that a seed always gives the same bytes.
static time_t start_of(const struct signal *signal, const struct bench *bench)
{
    if (bench->rig->driver->simulated)
        return 0;
    return time(NULL) - (time_t)((double)signal->count / signal->rate_hz);
}

bool recordings_write(struct recording_place place, const struct recording *recording,
                      const struct bench *bench, struct error *error)
{
    const struct signal *first = &recording->signals[0];
    if (first->count == 0)
        return true;
    struct edf_details details = {.wide = daq_is_wide(bench->daq),
                                  .start = start_of(first, bench),
                                  .subject = place.stem,
                                  .people = place.people};
    char *name = name_of(place.stem, bench);
    char *path = path_join(place.folder->path, name);
    char *parent = path_beside(path, ".");
    struct hash hash;
    bool written = folder_make(parent, error) && edf_write(recording, path, details, error) &&
                   hash_file(path, &hash, error);
    if (written)
        *place.noted = (struct stored_file){.name = pool_text(place.pool, name),
                                            .sha256 = pool_text(place.pool, hash.hex)};
    free(parent);
    free(path);
    free(name);
    return written;
}

bool recordings_write_capture(struct recording_place place, const struct bench *bench,
                              unsigned rate_hz, struct error *error)
{
    const struct capture *capture = &bench->capture;
    struct span whole = {.from = 0, .to = capture->count};
    struct recording recording = capture_recording(capture, whole, rate_hz, bench->daq, NULL);
    bool written = recordings_write(place, &recording, bench, error);
    recording_free(&recording);
    return written;
}

bool recordings_hold(const struct folder *folder, const char *stem, const struct bench *bench)
{
    char *name = name_of(stem, bench);
    bool held = folder_holds(folder->path, name);
    free(name);
    return held;
}

static bool read_unchanged(const char *path, const char *sha256, struct recording *recording,
                           struct error *error)
{
    struct hash hash;
    if (!hash_file(path, &hash, error))
        return false;
    if (!text_equal(sha256, hash.hex))
        return FAIL(error, "%s: it has changed since it was recorded; restore it from a copy",
                    path);
    if (!recording_read(recording, path, &(struct read_options){0}, error))
        return false;
    if (!recording_find(recording, "cuff") || !recording_find(recording, "catheter") ||
        !recording_find(recording, "target"))
        return FAIL(error, "%s: it lacks a run's channels; restore it from a copy", path);
    return true;
}

bool recordings_read(const char *folder, const struct measurement *measurement,
                     struct recording *recording, struct error *error)
{
    *recording = (struct recording){0};
    const struct stored_file *file = &measurement->recording;
    if (!file->name)
        return FAIL(
            error,
            "%s: the recording of %s, repeat %zu, was not kept; use a run that keeps them all",
            folder, measurement->subject, measurement->repeat);
    char *path = folder_path_of(folder, file->name, error);
    bool read = path && read_unchanged(path, file->sha256, recording, error);
    free(path);
    return read;
}

static bool copy_if_kept(const struct folder *folder, const char *from_folder,
                         const struct stored_file *file, struct error *error)
{
    return !file->name || folder_copy_in(folder, from_folder, file->name, error);
}

bool recordings_copy_in(const struct folder *folder, const char *from_folder,
                        const struct record *record, struct error *error)
{
    for (size_t i = 0; i < record->measurement_count; i++)
        if (!copy_if_kept(folder, from_folder, &record->measurements[i].recording, error))
            return false;
    for (size_t i = 0; i < record->step_count; i++) {
        const struct step *step = &record->steps[i];
        for (size_t k = 0; k < step->recording_count; k++)
            if (!copy_if_kept(folder, from_folder, &step->recordings[k], error))
                return false;
    }
    return true;
}
