// Joins the shards of a run.
#ifndef RIG_RUN_SHARDS_H
#define RIG_RUN_SHARDS_H

#include "rig/store/folder.h"

struct shards {
    const char *const *folders;
    struct record **records; // one for each folder
    size_t count;
};

// Loads them, and checks that they are all the shards of one run. Call shards_free() either way.
bool shards_load(struct shards *shards, const char *const *folders, size_t count,
                 struct error *error);
// Copies their files into `folder`, and returns the whole run's record, not yet judged; or NULL.
// It lasts until shards_free().
struct record *shards_join(struct shards *shards, const struct folder *folder, struct error *error);
void shards_free(struct shards *shards);

#endif
