// The one module that loads and saves records. With file_*.c, it alone knows the keys of
// results.json and of the journal.
#ifndef REPORTS_RECORD_FILE_H
#define REPORTS_RECORD_FILE_H

#include "reports/record/entry.h"

#define RECORD_FILE "results.json"

// NULL unless the folder holds a record, of a format that this release knows.
struct record *record_load(const char *folder, struct error *error);
bool record_save(const struct record *record, const char *folder, struct error *error);

// Each shares the settings, and takes from them what the record needs to know. That is done just as
// for a loaded record, so a run and its rescoring cannot be judged by different rules.
bool record_set_protocol(struct record *record, struct settings *protocol, struct error *error);
bool record_set_rig(struct record *record, struct settings *rig, struct error *error);

// One line of JSON, for the caller to free.
char *entry_format(const struct entry *entry);
// False if the line is torn, or is not an entry.
bool entry_parse(struct entry *entry, struct pool *pool, const char *line);
// As it stands under `scores`, for the caller to free.
char *score_format(const struct score *score);

#endif
