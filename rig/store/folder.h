// A run's folder: claimed by one process, never overwritten, and safe against a power cut.
#ifndef RIG_STORE_FOLDER_H
#define RIG_STORE_FOLDER_H

#include "common/file.h"
#include "common/json.h"
#include "daq/files/files.h"
#include "rig/bench/bench.h"

#define JOURNAL_FILE "journal.jsonl"
#define PHANTOM_FILE "phantom.yaml"

struct folder {
    char *path; // NULL until it is claimed
    int lock, journal;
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
bool folder_write_yaml(const struct folder *folder, const char *name, const json_t *tree,
                       struct hash *hash, struct error *error);
bool folder_copy_in(const struct folder *folder, const char *from_folder, const char *name,
                    struct error *error);
// Saves recordings/STEM.edf, and notes its name and hash in `owner`.
bool folder_write_recording(const struct folder *folder, const char *stem,
                            const struct recording *recording, const struct bench *bench,
                            json_t *owner, struct error *error);
// The whole of the bench's last acquisition.
bool folder_write_capture(const struct folder *folder, const char *stem, const struct bench *bench,
                          unsigned rate_hz, json_t *owner, struct error *error);
// Reads a measurement's recording from any run's folder, if it is as it was recorded.
bool folder_read_recording(const char *folder, const json_t *measurement,
                           struct recording *recording, struct error *error);

// The journal holds what is finished but not yet in results.json. Several processes may add to it.
bool journal_add(struct folder *folder, const json_t *entry, struct error *error);
// The entries that are new since the last call. A line torn by a crash is passed over.
json_t *journal_read(struct folder *folder);
// Once results.json holds it all: removes the journal, and any file left half written.
void journal_retire(struct folder *folder);

#endif
