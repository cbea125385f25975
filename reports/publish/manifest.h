// SHA256SUMS, in the form that sha256sum --check reads too.
#ifndef REPORTS_PUBLISH_MANIFEST_H
#define REPORTS_PUBLISH_MANIFEST_H

#include "reports/record/record.h"

#define MANIFEST_FILE "SHA256SUMS"

// Recordings are listed by the hashes that they had when they were made.
bool manifest_write(const struct record *record, const char *folder, struct error *error);

enum finding_kind { FILE_CHANGED, FILE_MISSING, FILE_ADDED };

struct manifest_finding {
    enum finding_kind kind;
    const char *text; // the kind, and the file
};

struct verification {
    struct manifest_finding *findings;
    size_t finding_count;
    size_t file_count; // that the manifest lists
};

// False if there is no run to look at. The result lives in `pool`.
bool manifest_verify(const char *folder, struct pool *pool, struct verification *result,
                     struct error *error);

#endif
