// Names a run's folder, locks it, and writes into it.
#include "rig/store/folder.h"

#include "common/clock.h"
#include "common/file.h"
#include "common/text.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#define LOCK_PATIENCE_S 2.0 // for the workers of a killed run to follow it
#define LOCK_LOOK_S 0.01
#define LARGEST_COPY (1024 * MEBIBYTE)
enum { LONGEST_STEM = 32 };

// "Adult cohort, 85 x 3" gives "adult-cohort-85-x-3-". A name with no plain letter gives "".
static void put_stem(struct buffer *path, const char *name)
{
    char stem[LONGEST_STEM + 1] = "";
    size_t length = 0;
    bool in_word = false;
    for (; *name && length < LONGEST_STEM; name++) {
        unsigned char letter = (unsigned char)*name;
        bool plain = letter < 0x80 && isalnum(letter);
        if (plain)
            stem[length++] = (char)tolower(letter);
        else if (in_word)
            stem[length++] = '-';
        in_word = plain;
    }
    buffer_put(path, stem);
    if (in_word)
        buffer_put(path, "-");
}

static void put_local_time(struct buffer *path)
{
    time_t now = time(NULL);
    struct tm fields;
    char stamp[24];
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&now, &fields));
    buffer_put(path, stamp);
}

char *folder_choose(const char *wanted, const char *name)
{
    if (wanted)
        return text_copy(wanted);
    struct buffer first = {0};
    buffer_put(&first, "runs/");
    put_stem(&first, name);
    put_local_time(&first);

    char *path = text_copy(first.text);
    for (int copy = 2; file_exists(path); copy++) {
        free(path);
        path = text_printf("%s-%d", first.text, copy);
    }
    free(first.text);
    return path;
}

bool folder_available(const char *path, bool reopening, struct error *error)
{
    if (!*path)
        return FAIL(error, "--out is empty; name a folder");
    if (reopening || !file_exists(path) || folder_is_empty(path))
        return true;
    return FAIL(error,
                "%s: it exists already, and a run is never overwritten; choose another --out, or "
                "continue a run with --resume",
                path);
}

bool folder_claim(struct folder *folder, const char *path, bool reopening, struct error *error)
{
    if (!folder_available(path, reopening, error) || !folder_make(path, error))
        return false;
    int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(error, "%s: %s; choose another --out", path, strerror(errno));
    *folder = (struct folder){.path = text_copy(path), .descriptor = descriptor, .journal = -1};

    double give_up_s = clock_now_s() + LOCK_PATIENCE_S;
    while (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        if (clock_now_s() > give_up_s)
            return FAIL(error, "%s: another pulserig is writing there; wait for it to end", path);
        clock_sleep_s(LOCK_LOOK_S);
    }
    return folder_available(path, reopening, error); // again, now that it is ours
}

void folder_release(struct folder *folder)
{
    if (!folder->path)
        return;
    if (folder->journal >= 0)
        close(folder->journal);
    close(folder->descriptor);
    free(folder->path);
    folder->path = NULL;
}

static bool write_bytes(const struct folder *folder, const char *name, const char *bytes,
                        size_t size, struct error *error)
{
    char *path = path_join(folder->path, name);
    char *parent = path_beside(path, ".");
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

bool folder_write_noted(const struct folder *folder, const char *name, const char *text,
                        struct record *record, struct error *error)
{
    if (!folder_write(folder, name, text, error))
        return false;
    record_note_hash(record, name, hash_bytes(text, strlen(text)).hex);
    return true;
}

bool folder_write_settings(const struct folder *folder, const char *name,
                           const struct settings *settings, struct record *record,
                           struct error *error)
{
    char *text = settings_format(settings);
    bool written = folder_write_noted(folder, name, text, record, error);
    free(text);
    return written;
}

char *folder_path_of(const char *folder, const char *name, struct error *error)
{
    const char *leaf = name;
    if (text_starts(name, RECORDINGS_FOLDER "/"))
        leaf += strlen(RECORDINGS_FOLDER "/");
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
    char *from = folder_path_of(from_folder, name, error);
    if (!from)
        return false;
    size_t size;
    char *bytes = file_read(from, LARGEST_COPY, &size, error);
    bool copied = bytes && write_bytes(folder, name, bytes, size, error);
    free(bytes);
    free(from);
    return copied;
}

static void remove_drafts_in(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (text_ends(entry->d_name, ".part"))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

void folder_remove_drafts(const struct folder *folder)
{
    char *recordings = path_join(folder->path, RECORDINGS_FOLDER);
    remove_drafts_in(folder->path);
    remove_drafts_in(recordings);
    free(recordings);
}
