// Whole files, paths and hashes.
#include "common/file.h"

#include "common/encoding.h"
#include "common/memory.h"
#include "common/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FILE_MODE = 0666, // the umask narrows both
    FOLDER_MODE = 0777,
    MOST_OPEN_FOLDERS = 16, // while removing a tree; a deeper one is only slower
    HASH_BLOCK_BYTES = 1 << 16,
};

// Looks before it opens, since opening a pipe or a device can block.
static FILE *open_regular(const char *path, size_t *size, struct error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        error_set(error, "%s: this is a folder or a device; name a file", path);
        return NULL;
    }
    FILE *file = fopen(path, "rbe");
    if (!file) {
        error_set(error, "%s: %s; check the name and the permissions", path, strerror(errno));
        return NULL;
    }
    *size = 0;
    if (fstat(fileno(file), &status) == 0)
        *size = (size_t)status.st_size;
    return file;
}

char *file_read(const char *path, size_t limit, size_t *size, struct error *error)
{
    FILE *file = open_regular(path, size, error);
    if (!file)
        return NULL;
    if (*size > limit) {
        error_set(error, "%s: larger than the limit of %zu MiB; split it", path, limit / MEBIBYTE);
        fclose(file);
        return NULL;
    }
    char *bytes = memory_new(*size + 1, 1);
    if (fread(bytes, 1, *size, file) != *size) {
        error_set(error, "%s: could not be read to its end; check the disk", path);
        free(bytes);
        bytes = NULL;
    }
    fclose(file);
    return bytes;
}

static char *decode(const char *path, char *bytes, size_t size, const char *code_page,
                    struct error *error)
{
    char *text = encoding_decode(bytes, size, code_page, error);
    if (!text)
        error_prefix(error, "%s", path);
    return text;
}

char *file_read_text(const char *path, size_t limit, struct error *error)
{
    size_t size;
    char *bytes = file_read(path, limit, &size, error);
    if (!bytes)
        return NULL;
    return decode(path, bytes, size, NULL, error);
}

char *file_read_words(const char *path, size_t limit, const char *code_page, const char *flag,
                      struct error *error)
{
    size_t size;
    char *bytes = file_read(path, limit, &size, error);
    if (!bytes)
        return NULL;
    if (code_page)
        return decode(path, bytes, size, code_page, error);
    size_t foreign_line = encoding_foreign_line(bytes, size);
    if (foreign_line == 0)
        return decode(path, bytes, size, NULL, error);

    free(bytes);
    error_set(error, "%s:%zu: the text is in an unknown code page; save the file as UTF-8", path,
              foreign_line);
    if (flag)
        error_set(error, "%s, or name the code page with %s", error->text, flag);
    return NULL;
}

bool file_write_all(int descriptor, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0)
            done += (size_t)written;
    }
    return true;
}

static bool flush_to_disk(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool flushed = fsync(descriptor) == 0 || errno == EINVAL; // some file systems cannot
    close(descriptor);
    return flushed;
}

// Words errno, so it must follow the call that failed.
static void abandon(const char *draft, const char *path, struct error *error)
{
    error_set(error,
              "%s: cannot be written: %s; check the disk's free space and the folder's permissions",
              path, strerror(errno));
    unlink(draft);
}

char *file_draft_path(const char *path)
{
    return text_printf("%s.part", path);
}

// The content reaches the disk before the new name does, and the name before this returns.
static bool rename_durably(const char *draft, const char *path, const char *folder)
{
    if (!flush_to_disk(draft))
        return false;
    if (rename(draft, path) != 0)
        return false;
    return flush_to_disk(folder);
}

bool file_commit(const char *draft, const char *path, struct error *error)
{
    char *folder = path_beside(path, ".");
    bool done = rename_durably(draft, path, folder);
    if (!done)
        abandon(draft, path, error);
    free(folder);
    return done;
}

static bool write_draft(const char *draft, const char *path, const void *bytes, size_t size,
                        struct error *error)
{
    int descriptor = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, FILE_MODE);
    if (descriptor < 0) {
        abandon(draft, path, error);
        return false;
    }
    bool written = file_write_all(descriptor, bytes, size);
    if (!written)
        abandon(draft, path, error);
    close(descriptor);
    return written;
}

bool file_write(const char *path, const void *bytes, size_t size, struct error *error)
{
    char *draft = file_draft_path(path);
    bool done = write_draft(draft, path, bytes, size, error);
    if (done)
        done = file_commit(draft, path, error);
    free(draft);
    return done;
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool folder_make(const char *path, struct error *error)
{
    char *partial = text_printf("%s/", path);
    bool made = true;
    for (char *slash = strchr(partial + 1, '/'); made && slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(partial, FOLDER_MODE) != 0 && errno != EEXIST)
            made = FAIL(error, "%s: the folder cannot be made: %s; choose another place", partial,
                        strerror(errno));
        *slash = '/';
    }
    free(partial);
    return made;
}

bool folder_holds(const char *folder, const char *name)
{
    char *path = path_join(folder, name);
    bool exists = file_exists(path);
    free(path);
    return exists;
}

bool folder_is_empty(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return false;
    bool empty = true;
    for (struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (!text_equal(entry->d_name, ".") && !text_equal(entry->d_name, ".."))
            empty = false;
    closedir(folder);
    return empty;
}

char *folder_make_temporary(struct error *error)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || !*parent)
        parent = "/tmp";
    char *path = path_join(parent, "pulserig-XXXXXX");
    if (mkdtemp(path))
        return path;
    error_set(error, "%s: %s; set TMPDIR to a folder you can write", path, strerror(errno));
    free(path);
    return NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    remove(path);
    return 0;
}

void folder_remove(const char *path)
{
    // Contents before their folder, and links themselves, not what they point to.
    nftw(path, remove_entry, MOST_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

char *path_join(const char *folder, const char *name)
{
    if (text_ends(folder, "/"))
        return text_printf("%s%s", folder, name);
    return text_printf("%s/%s", folder, name);
}

char *path_from(const char *folder, const char *name)
{
    if (name[0] == '/')
        return text_copy(name);
    return path_join(folder, name);
}

char *path_beside(const char *file, const char *name)
{
    if (name[0] == '/')
        return text_copy(name);
    int folder_length = (int)(path_name(file) - file);
    return text_printf("%.*s%s", folder_length, file, name);
}

char *path_absolute(const char *path)
{
    char *resolved = realpath(path, NULL);
    if (!resolved)
        return text_copy(path);
    return resolved;
}

bool path_is_the_systems(const char *path)
{
    return text_starts(path, "/usr/bin/") || text_starts(path, "/bin/");
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return path;
    return slash + 1;
}

static struct hash hash_finish(struct sha256_ctx *context)
{
    uint8_t digest[SHA256_DIGEST_SIZE];
    struct hash hash = {0};
    sha256_digest(context, sizeof digest, digest);
    base16_encode_update(hash.hex, sizeof digest, digest);
    return hash;
}

struct hash hash_bytes(const void *bytes, size_t size)
{
    struct sha256_ctx context;
    sha256_init(&context);
    sha256_update(&context, size, bytes);
    return hash_finish(&context);
}

bool hash_file(const char *path, struct hash *hash, struct error *error)
{
    size_t size;
    FILE *file = open_regular(path, &size, error);
    if (!file)
        return false;
    struct sha256_ctx context;
    sha256_init(&context);
    for (;;) {
        uint8_t block[HASH_BLOCK_BYTES];
        size_t length = fread(block, 1, sizeof block, file);
        if (length == 0)
            break;
        sha256_update(&context, length, block);
    }
    bool whole = !ferror(file);
    fclose(file);
    *hash = hash_finish(&context);
    if (!whole)
        return FAIL(error, "%s: could not be read to its end; check the disk", path);
    return true;
}
