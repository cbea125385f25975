// How every command that makes a run folder begins its record and ends.
#ifndef RIG_STORE_FINISH_H
#define RIG_STORE_FINISH_H

#include "reports/verdict.h"
#include "rig/store/folder.h"

// Prints the message, and returns the code.
enum exit_code complain(enum exit_code code, const struct error *error);

void record_describe_bench(json_t *record, const struct bench *bench);
// Writes the record's `key` as `name`, and notes the file's hash.
bool record_write_settings(json_t *record, const struct folder *folder, const char *key,
                           const char *name, struct error *error);
void record_note_hash(json_t *record, const char *name, const char *hex);

void trip_record(json_t *record, const struct trip *trip);
// Saves the last seconds of the bench's acquisition at the full rate, and names the file in
// `owner`.
void trip_save_samples(const struct folder *folder, const struct bench *bench, json_t *owner);
// Notes why the work stopped: the bench's trip, an interruption, or else the error.
void record_stop(json_t *record, const struct folder *folder, const struct bench *bench,
                 const struct error *error);

// Judges the record, writes the reports if there is a folder, and prints the summary.
enum exit_code conclude(json_t *record, struct folder *folder, bool quietly);

#endif
