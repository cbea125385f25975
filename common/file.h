// Whole files, paths and hashes. Every returned string is the caller's to free.
#ifndef COMMON_FILE_H
#define COMMON_FILE_H

#include "common/error.h"

#include <stddef.h>

#define MEBIBYTE ((size_t)1 << 20)

// Adds a terminator after `*size` bytes. Refuses anything but a regular file of at most `limit`.
char *file_read(const char *path, size_t limit, size_t *size, struct error *error);
// The same, then decoded by encoding_decode().
char *file_read_text(const char *path, size_t limit, struct error *error);
// The same, for a file whose words reach a report: with no `code_page`, it refuses words that it
// would garble. `flag`, if there is one, is how the user names the code page.
char *file_read_words(const char *path, size_t limit, const char *code_page, const char *flag,
                      struct error *error);

// After a crash or a power cut, `path` holds either its old content or all of the new.
bool file_write(const char *path, const void *bytes, size_t size, struct error *error);
// The two halves of file_write(), for libraries that write a file themselves.
char *file_draft_path(const char *path);
bool file_commit(const char *draft, const char *path, struct error *error);
bool file_write_all(int descriptor, const void *bytes, size_t size);

bool file_exists(const char *path);
// Makes the folder and its parents.
bool folder_make(const char *path, struct error *error);
bool folder_holds(const char *folder, const char *name);
bool folder_is_empty(const char *path);
// A new private folder under TMPDIR.
char *folder_make_temporary(struct error *error);
void folder_remove(const char *path);

char *path_join(const char *folder, const char *name);
// The same, but an absolute `name` stays as it is.
char *path_from(const char *folder, const char *name);
// `name` as seen from the folder that holds `file`; an absolute name stays as it is.
char *path_beside(const char *file, const char *name);
char *path_absolute(const char *path);
// Such as an interpreter, which may differ between machines that are otherwise alike.
bool path_is_the_systems(const char *path);
const char *path_name(const char *path);

struct hash {
    char hex[65]; // SHA-256
};
struct hash hash_bytes(const void *bytes, size_t size);
bool hash_file(const char *path, struct hash *hash, struct error *error);

#endif
