// Reads WFDB records, PhysioNet's format.
#ifndef DAQ_FILES_WFDB_H
#define DAQ_FILES_WFDB_H

#include "common/error.h"
#include "common/signal.h"

// `path` is the header's. With `raw`, values are the stored integers. May leave signals behind
// when it fails.
bool wfdb_read(struct recording *recording, const char *path, bool raw, struct error *error);

#endif
