// The journal holds what is finished but not yet in results.json, an entry to a line. Several
// processes may add to it at once.
#ifndef RIG_STORE_JOURNAL_H
#define RIG_STORE_JOURNAL_H

#include "reports/record/entry.h"
#include "rig/store/folder.h"

// It is on the disk when this returns.
bool journal_add(struct folder *folder, const struct entry *entry, struct error *error);

struct entries {
    struct entry *items; // the caller's to free; their parts are in the pool that was given
    size_t count;
};

// The entries that are new since the last call. A line torn by a crash is passed over.
struct entries journal_read(struct folder *folder, struct pool *pool);
// The next read starts from the beginning again.
void journal_rewind(struct folder *folder);
// Once results.json holds it all.
void journal_remove(struct folder *folder);

#endif
