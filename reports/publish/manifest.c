// Writes the manifest, and holds a folder against it.
#include "reports/publish/manifest.h"

#include "common/memory.h"
#include "common/name_index.h"
#include "common/text.h"
#include "reports/record/file.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>

#define LARGEST_MANIFEST (256 * MEBIBYTE)
enum { HEX_LENGTH = 64, DEEPEST = 16 };

struct file {
    char *name;       // relative to the folder, byte for byte
    bool regular;     // on the disk
    struct hash hash; // in a manifest or a record
};

// In the order in which they were added, and quick to search.
struct files {
    struct file *items;
    size_t count;
    struct name_index *places;
};

static struct files files_new(void)
{
    return (struct files){.places = name_index_new()};
}

static void files_free(struct files *files)
{
    for (size_t i = 0; i < files->count; i++)
        free(files->items[i].name);
    free(files->items);
    name_index_free(files->places);
}

static const struct file *files_find(const struct files *files, const char *name)
{
    size_t place;
    return name_index_find(files->places, name, &place) ? &files->items[place] : NULL;
}

// The file of that name, which is added if it is new.
static struct file *files_add(struct files *files, const char *name)
{
    size_t place = name_index_add(files->places, name);
    if (place == files->count) {
        files->items = memory_grow(files->items, files->count, sizeof *files->items);
        files->items[files->count++] = (struct file){.name = text_copy(name)};
    }
    return &files->items[place];
}

static void files_add_hashed(struct files *files, const char *name, const char *hex)
{
    struct file *file = files_add(files, name);
    text_store(file->hash.hex, sizeof file->hash.hex, hex);
}

// All under `root`/`within` but the manifest. Links are not followed.
static void list_folder(struct files *files, const char *root, const char *within, int depth)
{
    char *folder = path_join(root, within);
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *relative = depth > 0 ? text_printf("%s/%s", within, name) : text_copy(name);
        char *path = path_join(root, relative);
        struct stat status = {0};
        lstat(path, &status);
        bool skipped =
            text_equal(name, ".") || text_equal(name, "..") || text_equal(relative, MANIFEST_FILE);
        if (!skipped && S_ISDIR(status.st_mode) && depth < DEEPEST)
            list_folder(files, root, relative, depth + 1);
        else if (!skipped)
            files_add(files, relative)->regular = S_ISREG(status.st_mode);
        free(path);
        free(relative);
        free(entries[i]);
    }
    free(entries);
    free(folder);
}

static struct files files_on_disk(const char *folder)
{
    struct files files = files_new();
    list_folder(&files, folder, "", 0);
    return files;
}

static struct files files_recorded(const struct record *record)
{
    struct files files = files_new();
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct stored_file *recording = &record->measurements[i].recording;
        if (recording->name && recording->sha256)
            files_add_hashed(&files, recording->name, recording->sha256);
    }
    return files;
}

static bool hash_within(const char *folder, const char *name, struct hash *hash,
                        struct error *error)
{
    char *path = path_join(folder, name);
    bool hashed = hash_file(path, hash, error);
    free(path);
    return hashed;
}

// ---- Writing ----

static bool list_others(struct buffer *text, const char *folder, const struct files *recorded,
                        struct error *error)
{
    struct files files = files_on_disk(folder);
    bool listed = true;
    for (size_t i = 0; listed && i < files.count; i++) {
        const char *name = files.items[i].name;
        bool needs_escapes = strpbrk(name, "\n\\") != NULL; // so it is none of a run's
        if (!files.items[i].regular || needs_escapes || files_find(recorded, name))
            continue;
        struct hash hash;
        listed = hash_within(folder, name, &hash, error);
        if (listed)
            buffer_printf(text, "%s  %s\n", hash.hex, name);
    }
    files_free(&files);
    return listed;
}

bool manifest_write(const struct record *record, const char *folder, struct error *error)
{
    struct files recorded = files_recorded(record);
    struct buffer text = {0};
    bool listed = list_others(&text, folder, &recorded, error);
    for (size_t i = 0; i < recorded.count; i++)
        buffer_printf(&text, "%s  %s\n", recorded.items[i].hash.hex, recorded.items[i].name);
    char *path = path_join(folder, MANIFEST_FILE);
    bool written = listed && file_write(path, text.text, text.length, error);
    free(path);
    free(text.text);
    files_free(&recorded);
    return written;
}

// ---- Verifying ----

struct verifier {
    const char *folder;
    struct pool *pool;
    struct verification *result;
    struct files listed;
};

PRINTF_LIKE(3)
static void find(struct verifier *verifier, enum finding_kind kind, const char *format, ...)
{
    static const char *const words[] = {
        [FILE_CHANGED] = "changed", [FILE_MISSING] = "missing", [FILE_ADDED] = "added"};
    va_list arguments;
    va_start(arguments, format);
    const char *what = pool_vprintf(verifier->pool, format, arguments);
    va_end(arguments);
    struct verification *result = verifier->result;
    *POOL_APPEND(verifier->pool, result->findings, result->finding_count) =
        (struct manifest_finding){
            .kind = kind, .text = pool_printf(verifier->pool, "%-8s %s", words[kind], what)};
}

static void read_manifest(struct verifier *verifier, char *manifest)
{
    size_t number = 0;
    for (char *line; (line = text_next_line(&manifest));) {
        number++;
        bool well_formed =
            strspn(line, "0123456789abcdef") == HEX_LENGTH && text_starts(line + HEX_LENGTH, "  ");
        if (well_formed && !files_find(&verifier->listed, line + HEX_LENGTH + 2))
            files_add_hashed(&verifier->listed, line + HEX_LENGTH + 2,
                             line); // which is cut to the hash
        else
            find(verifier, FILE_CHANGED, "%s, line %zu", MANIFEST_FILE, number);
    }
}

static void check_disk(struct verifier *verifier)
{
    struct files on_disk = files_on_disk(verifier->folder);
    for (size_t i = 0; i < verifier->listed.count; i++) {
        const struct file *listed = &verifier->listed.items[i];
        const struct file *found = files_find(&on_disk, listed->name);
        struct hash hash;
        struct error ignored;
        if (!found)
            find(verifier, FILE_MISSING, "%s", listed->name);
        else if (!found->regular || !hash_within(verifier->folder, listed->name, &hash, &ignored) ||
                 !text_equal(hash.hex, listed->hash.hex))
            find(verifier, FILE_CHANGED, "%s", listed->name);
    }
    for (size_t i = 0; i < on_disk.count; i++)
        if (!files_find(&verifier->listed, on_disk.items[i].name))
            find(verifier, FILE_ADDED, "%s", on_disk.items[i].name);
    files_free(&on_disk);
}

// A file that was changed or removed along with its line still differs from the record's word.
static void check_against_record(struct verifier *verifier)
{
    static const char *const always[] = {RECORD_FILE, "report.html", "report.pdf", "junit.xml"};
    for (size_t i = 0; i < COUNT_OF(always); i++)
        if (!files_find(&verifier->listed, always[i]))
            find(verifier, FILE_CHANGED, "%s, which no longer lists %s", MANIFEST_FILE, always[i]);

    struct error ignored; // a record that was damaged has been found by its hash
    struct record *record = record_load(verifier->folder, &ignored);
    if (!record)
        return;
    struct files recorded = files_recorded(record);
    for (size_t i = 0; i < recorded.count; i++) {
        const struct file *file = &recorded.items[i];
        const struct file *listed = files_find(&verifier->listed, file->name);
        if (!listed || !text_equal(listed->hash.hex, file->hash.hex))
            find(verifier, FILE_CHANGED, "%s or %s, which disagree about %s", MANIFEST_FILE,
                 RECORD_FILE, file->name);
    }
    files_free(&recorded);
    record_free(record);
}

bool manifest_verify(const char *folder, struct pool *pool, struct verification *result,
                     struct error *error)
{
    *result = (struct verification){0};
    if (!folder_holds(folder, MANIFEST_FILE) && !folder_holds(folder, RECORD_FILE))
        return FAIL(error, "%s: there is no run here; name a run's folder", folder);
    struct verifier verifier = {
        .folder = folder, .pool = pool, .result = result, .listed = files_new()};
    char *path = path_join(folder, MANIFEST_FILE);
    char *manifest = file_read_text(path, LARGEST_MANIFEST, error);
    if (manifest) {
        read_manifest(&verifier, manifest);
        check_disk(&verifier);
        check_against_record(&verifier);
    } else {
        find(&verifier, FILE_MISSING, "%s; if the run was cut short, finish it with --resume",
             MANIFEST_FILE);
    }
    result->file_count = verifier.listed.count;
    files_free(&verifier.listed);
    free(manifest);
    free(path);
    return true;
}
