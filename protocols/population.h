// What is usual for adults, children and neonates: their pulses, their cuffs and their limits.
#ifndef PROTOCOLS_POPULATION_H
#define PROTOCOLS_POPULATION_H

#include "common/config.h"

enum trait {
    TRAIT_SBP,
    TRAIT_DBP,
    TRAIT_PULSE,
    TRAIT_SHAPE,
    TRAIT_STIFFNESS,
    TRAIT_POISSON,
    TRAIT_AGE, // only people have one
    TRAIT_COUNT
};

// A normal distribution, cut off at both ends.
struct spread {
    double mean, sd, min, max;
};

// As commonly quoted from IEC 80601-2-30 and OIML R 149.
struct pneumatic_limits {
    double cut_off_mmhg, inflated_s;
    double empty_mmhg; // below which the cuff counts as deflated
    double exhaust_from_mmhg, exhaust_s;
    double leak_at_mmhg, manometer_top_mmhg;
};

struct population {
    const char *name;
    bool neonatal;

    struct spread cohort[TRAIT_COUNT];
    struct bounds pulse_pressure_mmhg, upper_arm_cm;
    double pulse_bpm, breaths_per_min, stiffness; // of a listed subject who states none

    double top_mmhg;                     // the lowest that is chosen for a whole protocol
    double bottom_mmhg, low_bottom_mmhg; // the second if some DBP is low
    struct pneumatic_limits limits;
};

// From the protocol's `population`.
const struct population *read_population(struct section root);
struct spread population_spread(const struct population *population, enum trait trait, bool people);
bool population_is_adult(const struct population *population);

#endif
