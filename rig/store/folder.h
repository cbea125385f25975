// A run's folder: claimed by one process, never overwritten, and safe against a power cut.
#ifndef RIG_STORE_FOLDER_H
#define RIG_STORE_FOLDER_H

#include "reports/record/record.h"

#define PROTOCOL_FILE "protocol.yaml"
#define RIG_FILE "rig.yaml"
#define PHANTOM_FILE "phantom.yaml"
#define RECORDINGS_FOLDER "recordings"

// Start from {0}.
struct folder {
    char *path;          // NULL until it is claimed
    int descriptor;      // of the folder itself; it holds the lock
    int journal;         // -1 until rig/store/journal.h opens it
    size_t journal_read; // bytes
};

// `wanted` if given, or else a new name under runs/. The caller frees it.
char *folder_choose(const char *wanted, const char *name);
// Refuses a folder that holds anything, unless `reopening`.
bool folder_available(const char *path, bool reopening, struct error *error);
bool folder_claim(struct folder *folder, const char *path, bool reopening, struct error *error);
void folder_release(struct folder *folder);

bool folder_write(const struct folder *folder, const char *name, const char *text,
                  struct error *error);
// Both also note the file's hash in the record.
bool folder_write_noted(const struct folder *folder, const char *name, const char *text,
                        struct record *record, struct error *error);
bool folder_write_settings(const struct folder *folder, const char *name,
                           const struct settings *settings, struct record *record,
                           struct error *error);
bool folder_copy_in(const struct folder *folder, const char *from_folder, const char *name,
                    struct error *error);
// Removes any file that a crash left half written.
void folder_remove_drafts(const struct folder *folder);

// The path of a file that a record names, for the caller to free. NULL if the name would lead out
// of the folder, since a record is not trusted.
char *folder_path_of(const char *folder, const char *name, struct error *error);

#endif
