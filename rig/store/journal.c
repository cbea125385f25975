// Appends to journal.jsonl, and follows it as it grows.
#include "rig/store/journal.h"

#include "common/memory.h"
#include "common/text.h"
#include "reports/record/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define JOURNAL_FILE "journal.jsonl"

static bool journal_open(struct folder *folder)
{
    if (folder->journal < 0) {
        folder->journal = openat(folder->descriptor, JOURNAL_FILE,
                                 O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        fsync(folder->descriptor); // so that its name outlasts a power cut too
    }
    return folder->journal >= 0;
}

// Returns 0, or else an errno. It is one write, so that workers do not interleave.
static int append(struct folder *folder, const char *line)
{
    if (!journal_open(folder))
        return errno;
    size_t length = strlen(line);
    ssize_t written = write(folder->journal, line, length);
    if (written >= 0 && (size_t)written < length)
        return ENOSPC;
    if (written < 0 || fdatasync(folder->journal) != 0)
        return errno;
    return 0;
}

bool journal_add(struct folder *folder, const struct entry *entry, struct error *error)
{
    char *text = entry_format(entry);
    char *line = text_printf("\n%s", text); // on a line of its own, whatever was torn before
    int failure = append(folder, line);
    free(line);
    free(text);
    if (failure == 0)
        return true;
    return FAIL(error,
                "%s/" JOURNAL_FILE
                ": cannot be written: %s; free some space, then continue with --resume",
                folder->path, strerror(failure));
}

// Returns how many bytes it used. An unfinished last line is left, since it may be growing.
static size_t parse_lines(struct entries *entries, struct pool *pool, char *bytes, size_t size)
{
    size_t used = 0;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] != '\n')
            continue;
        bytes[i] = '\0';
        struct entry entry;
        if (i > used && entry_parse(&entry, pool, bytes + used)) {
            entries->items = memory_grow(entries->items, entries->count, sizeof entry);
            entries->items[entries->count++] = entry;
        }
        used = i + 1;
    }
    return used;
}

struct entries journal_read(struct folder *folder, struct pool *pool)
{
    struct entries entries = {0};
    struct stat status;
    if (!journal_open(folder) || fstat(folder->journal, &status) != 0)
        return entries;
    if ((size_t)status.st_size <= folder->journal_read)
        return entries;

    size_t size = (size_t)status.st_size - folder->journal_read;
    char *bytes = memory_new(size, 1);
    ssize_t got = pread(folder->journal, bytes, size, (off_t)folder->journal_read);
    if (got > 0)
        folder->journal_read += parse_lines(&entries, pool, bytes, (size_t)got);
    free(bytes);
    return entries;
}

void journal_rewind(struct folder *folder)
{
    folder->journal_read = 0;
}

void journal_remove(struct folder *folder)
{
    unlinkat(folder->descriptor, JOURNAL_FILE, 0);
    if (folder->journal >= 0)
        close(folder->journal);
    folder->journal = -1;
    folder->journal_read = 0;
}
