// What a record says of why the work ended early.
#ifndef RIG_STORE_STOP_H
#define RIG_STORE_STOP_H

#include "rig/bench/bench.h"
#include "rig/store/folder.h"

// Notes the bench's trip, an interruption, or else the error. A trip that is there already stands.
void record_stop(struct record *record, const struct folder *folder, const struct bench *bench,
                 const struct error *error);

// The two halves of that for a trip, which may have happened in another process. The first saves
// the last seconds of the bench's acquisition at the full rate.
struct stored_file trip_save_samples(const struct folder *folder, const struct bench *bench,
                                     struct pool *pool);
void record_trip(struct record *record, const struct trip *trip, struct stored_file samples);

#endif
