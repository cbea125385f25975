// What a protocol says of one subject: the pulse to play, and the arm to play it through.
#ifndef COMMON_SUBJECT_H
#define COMMON_SUBJECT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A rise or fall in pressure, within a measurement or from one to the next.
struct change {
    double sbp, dbp;       // by how much, in mmHg
    double at_s, over_s;   // from the start of the cuff's cycle; `at_s` is NaN between measurements
    unsigned repeat;       // from 1: where it begins, and after which it stays. 0 for each afresh
    unsigned over_repeats; // of one between measurements; 1 is a step
};

struct pulse {
    double sbp, dbp, pulse_bpm;
    double shape_index;                     // (MAP - DBP) / (SBP - DBP)
    double breathing_mmhg, breaths_per_min; // the swing from peak to trough, and its rate
    double variation_percent;               // SD of each beat's length and size
    double ectopic_percent;                 // share of beats that come early
    bool fibrillation;

    bool lifelike;     // a person's, to which the next three apply:
    double age;        // in years
    double mayer_mmhg; // SD of the slow waves
    double drift_mmhg; // SD of SBP in each later measurement, about that in the first

    const struct change *changes;
    size_t change_count;
};

enum motion_kind { MOTION_NONE, MOTION_LIFTING, MOTION_TWISTING, MOTION_TREMOR };
#define MOTION_NAMES                                                                               \
    {                                                                                              \
        "none", "lifting", "twisting", "tremor", NULL                                              \
    }

struct motion {
    enum motion_kind kind;
    double size_mmhg; // from peak to trough, in the cuff
    double rate_hz;
    bool random; // a band around rate_hz, not a steady rhythm
};

// How an arm and its cuff differ from the rig's own. Each is the logarithm of a ratio, so all are 0
// for the rig's own.
struct physique {
    double cuff;                 // its size, and with it that of its pump and valves
    double wrap;                 // its slack alone
    double artery;               // the volume under the cuff
    double collapse, distension; // the widths of the artery's law, below and above zero
    double transmission;         // of the cuff's pressure through the tissue
};

// Only the twin can change its arm. It never sees the pulse.
struct arm {
    uint64_t seed;         // for what differs between people but not between their measurements
    double stiffness;      // 1 for the rig's own artery
    double poisson;        // of the tissue; NaN for the rig's own
    double hold_down_mmhg; // of the tonometer
    struct motion motion;
    struct physique physique;
    bool lifelike;    // the artery empties beyond the cuff, and the cuff stiffens as it fills
    double sway_mmhg; // RMS of a resting arm's small movements, in the cuff
};

#endif
