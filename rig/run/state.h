// A validation run under way: what the files of this folder share.
#ifndef RIG_RUN_STATE_H
#define RIG_RUN_STATE_H

#include "rig/run/options.h"
#include "rig/run/stimulus.h"
#include "rig/store/folder.h"
#include "rig/ui/live.h"
#include "rig/ui/progress.h"

struct run {
    const struct run_options *options;
    struct plan plan;
    struct rig rig;
    struct phantom phantom; // the rig's, with whatever had to be identified
    struct bench *bench;
    struct stimulus stimulus;
    struct folder folder;
    struct record *record;
    const char *resumed_by; // the operator who takes up a stopped run; or NULL
    bool *done;             // by measurement, in the protocol's order
    struct progress progress;
    struct live *live; // or NULL
};

#endif
