// The files of a run.
#include "rig/store/folder.h"

#include "common/clock.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"
#include "reports/record.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define RECORDINGS "recordings"
#define LOCK_PATIENCE_S 2.0 // for the workers of a killed run to follow it

char *folder_choose(const char *wanted, const char *name)
{
    if (wanted)
        return text_copy(wanted);
    char stem[33] = "", stamp[24];
    size_t length = 0;
    for (; *name && length + 1 < sizeof stem; name++)
        if ((unsigned char)*name < 0x80 && isalnum((unsigned char)*name))
            stem[length++] = (char)tolower((unsigned char)*name);
        else if (length && stem[length - 1] != '-')
            stem[length++] = '-';
    struct tm fields;
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&(time_t){time(NULL)}, &fields));
    const char *dash = length && stem[length - 1] != '-' ? "-" : "";
    char *path = text_printf("runs/%s%s%s", stem, dash, stamp);
    for (int copy = 2; file_exists(path); copy++) {
        free(path);
        path = text_printf("runs/%s%s%s-%d", stem, dash, stamp, copy);
    }
    return path;
}

bool folder_available(const char *path, bool reopening, struct error *error)
{
    if (!*path)
        return FAIL(error, "--out is empty; name a folder");
    return reopening || !file_exists(path) || folder_is_empty(path) ||
           FAIL(error,
                "%s: it exists already, and a run is never overwritten; choose another --out, or "
                "continue a run with --resume",
                path);
}

bool folder_claim(struct folder *folder, const char *path, bool reopening, struct error *error)
{
    if (!folder_available(path, reopening, error) || !folder_make(path, error))
        return false;
    int lock = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return FAIL(error, "%s: %s; choose another --out", path, strerror(errno));
    *folder = (struct folder){text_copy(path), lock, -1, 0};
    double patience_s = clock_now_s() + LOCK_PATIENCE_S;
    while (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        if (clock_now_s() > patience_s)
            return FAIL(error, "%s: another pulserig is writing there; wait for it to end", path);
        clock_sleep_s(0.01);
    }
    return folder_available(path, reopening, error); // again, now that it is ours
}

void folder_release(struct folder *folder)
{
    if (!folder->path)
        return;
    if (folder->journal >= 0)
        close(folder->journal);
    close(folder->lock);
    free(folder->path);
    folder->path = NULL;
}

static bool write_bytes(const struct folder *folder, const char *name, const char *bytes,
                        size_t size, struct error *error)
{
    char *path = path_join(folder->path, name), *parent = path_beside(path, ".");
    bool written = folder_make(parent, error) && file_write(path, bytes, size, error);
    free(parent);
    free(path);
    return written;
}

bool folder_write(const struct folder *folder, const char *name, const char *text,
                  struct error *error)
{
    return write_bytes(folder, name, text, strlen(text), error);
}

bool folder_write_yaml(const struct folder *folder, const char *name, const json_t *tree,
                       struct hash *hash, struct error *error)
{
    char *text = config_format(tree);
    bool written = folder_write(folder, name, text, error);
    *hash = hash_bytes(text, strlen(text));
    free(text);
    return written;
}

// A name in a record is not trusted to stay inside its folder.
static char *path_within(const char *folder, const char *name, struct error *error)
{
    const char *leaf = text_starts(name, RECORDINGS "/") ? name + strlen(RECORDINGS "/") : name;
    if (*leaf && *leaf != '.' && !strchr(leaf, '/'))
        return path_join(folder, name);
    error_set(
        error,
        "%s: its record names the file '%s', which is not one of a run's; restore it from a copy",
        folder, name);
    return NULL;
}

bool folder_copy_in(const struct folder *folder, const char *from_folder, const char *name,
                    struct error *error)
{
    size_t size;
    char *from = path_within(from_folder, name, error),
         *bytes = from ? file_read(from, 1024 * MEBIBYTE, &size, error) : NULL;
    bool copied = bytes && write_bytes(folder, name, bytes, size, error);
    free(bytes);
    free(from);
    return copied;
}

bool folder_write_recording(const struct folder *folder, const char *stem,
                            const struct recording *recording, const struct bench *bench,
                            json_t *owner, struct error *error)
{
    const struct signal *first = recording->signals;
    if (!first->count)
        return true; // EDF holds whole seconds
    struct edf_details details = {daq_is_wide(bench->daq),
                                  bench->rig->driver->simulated
                                      ? 0
                                      : time(NULL) -
                                            (time_t)((double)first->count / first->rate_hz),
                                  stem};
    char *name = text_printf(RECORDINGS "/%s.%s", stem, details.wide ? "bdf" : "edf"),
         *path = path_join(folder->path, name), *parent = path_beside(path, ".");
    struct hash hash;
    bool written = folder_make(parent, error) && edf_write(recording, path, details, error) &&
                   hash_file(path, &hash, error);
    if (written) {
        json_put_text(owner, "recording", name);
        json_put_text(owner, "sha256", hash.hex);
    }
    free(parent);
    free(path);
    free(name);
    return written;
}

bool folder_write_capture(const struct folder *folder, const char *stem, const struct bench *bench,
                          unsigned rate_hz, json_t *owner, struct error *error)
{
    const struct capture *capture = &bench->capture;
    struct recording recording =
        capture_recording(capture, (struct span){0, capture->count}, rate_hz, bench->daq, NULL);
    bool written = folder_write_recording(folder, stem, &recording, bench, owner, error);
    recording_free(&recording);
    return written;
}

bool folder_read_recording(const char *folder, const json_t *measurement,
                           struct recording *recording, struct error *error)
{
    *recording = (struct recording){0};
    if (!json_at(measurement, "recording"))
        return FAIL(
            error,
            "%s: the recording of %s, repeat %zu, was not kept; use a run that keeps them all",
            folder, json_text_at(measurement, "subject"), json_count_at(measurement, "repeat"));
    char *path = path_within(folder, json_text_at(measurement, "recording"), error);
    struct hash hash;
    bool read =
        path && hash_file(path, &hash, error) &&
        (json_text_is(measurement, "sha256", hash.hex) ||
         FAIL(error, "%s: it has changed since it was recorded; restore it from a copy", path)) &&
        recording_read(recording, path, &(struct read_options){0}, error);
    read = read && ((recording_find(recording, "cuff") && recording_find(recording, "catheter") &&
                     recording_find(recording, "target")) ||
                    FAIL(error, "%s: it lacks a run's channels; restore it from a copy", path));
    free(path);
    return read;
}

static bool journal_open(struct folder *folder)
{
    if (folder->journal < 0) {
        folder->journal = openat(folder->lock, JOURNAL_FILE,
                                 O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        fsync(folder->lock);
    }
    return folder->journal >= 0;
}

bool journal_add(struct folder *folder, const json_t *entry, struct error *error)
{
    // One write, so that workers do not interleave; on a line of its own, whatever was torn before.
    char *text = json_format(entry, false), *line = text_printf("\n%s", text);
    errno = ENOSPC; // what a short write means
    bool added = journal_open(folder) &&
                 write(folder->journal, line, strlen(line)) == (ssize_t)strlen(line) &&
                 fdatasync(folder->journal) == 0;
    free(line);
    free(text);
    return added || FAIL(error,
                         "%s/" JOURNAL_FILE
                         ": cannot be written: %s; free some space, then continue with --resume",
                         folder->path, strerror(errno));
}

json_t *journal_read(struct folder *folder)
{
    json_t *entries = json_array();
    struct stat status;
    if (!journal_open(folder) || fstat(folder->journal, &status) != 0 ||
        (size_t)status.st_size <= folder->journal_read)
        return entries;
    size_t size = (size_t)status.st_size - folder->journal_read;
    char *bytes = memory_new(size, 1), *line = bytes;
    ssize_t got = pread(folder->journal, bytes, size, (off_t)folder->journal_read);
    for (char *end; got > 0 && (end = memchr(line, '\n', (size_t)(bytes + got - line)));
         line = end + 1)
        if (end > line)
            json_array_append_new(entries, json_loadb(line, (size_t)(end - line), 0, NULL));
    folder->journal_read += (size_t)(line - bytes);
    free(bytes);
    return entries;
}

static void remove_drafts(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (struct dirent *entry; (entry = readdir(folder));)
        if (text_ends(entry->d_name, ".part"))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

void journal_retire(struct folder *folder)
{
    char *recordings = path_join(folder->path, RECORDINGS);
    remove_drafts(folder->path);
    remove_drafts(recordings);
    free(recordings);
    unlinkat(folder->lock, JOURNAL_FILE, 0);
    if (folder->journal >= 0)
        close(folder->journal);
    folder->journal = -1;
    folder->journal_read = 0;
}
