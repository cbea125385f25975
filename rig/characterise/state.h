// A characterisation under way. Its steps know the bench only through sensors and actuators.
#ifndef RIG_CHARACTERISE_STATE_H
#define RIG_CHARACTERISE_STATE_H

#include "rig/bench/pump_identification.h"
#include "rig/characterise/session.h"
#include "rig/characterise/tables.h"
#include "rig/store/folder.h"
#include "rig/ui/live.h"

// What the steps keep between a pressure that they ask for and the rig's limit.
#define BELOW_LIMIT_MMHG 15.0

struct characterisation {
    // Read before anything is powered:
    struct session session;
    struct session_tables tables;
    struct rig rig;
    struct phantom earlier; // that drift is measured from

    struct bench *bench;
    struct folder folder;
    struct live *live;
    struct record *record;

    // What has been learned so far:
    struct settings *draft;  // of the phantom file
    struct texts assumed;    // the keys that the draft lists as assumed
    struct phantom models;   // what the controller runs on
    struct pump_study study; // behind the pump's model; its evidence is freed
    struct cuff_model cuff;  // that of `models`, with a better figure for its dump valve
    struct mode catheter;    // as in the draft; NaN until the catheter step has found it
    double closing_mmhg;     // of the artery, transmural; NaN until the arm step has found it

    // The step in hand:
    struct step *step;
    unsigned acquisitions; // that it has kept

    // The phantom's fitness:
    bool judged;           // fit or unfit
    bool readable;         // by the envelope
    const char *untracked; // why pulses are not played well enough; NULL if they are
};

#endif
