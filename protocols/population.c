// The table of populations. No recording confirms the children's or the neonates' figures.
#include "protocols/population.h"

#include "common/memory.h"

// A person's pulse in the upper arm is fuller than an ideal subject's, by this in its shape index.
#define FULLER_SHAPE 0.04

#define ADULT_LIMITS                                                                               \
    {                                                                                              \
        .cut_off_mmhg = 300, .inflated_s = 180, .empty_mmhg = 15, .exhaust_from_mmhg = 260,        \
        .exhaust_s = 10, .leak_at_mmhg = 200, .manometer_top_mmhg = 250                            \
    }

// The pressures give the shares of high and low readings that ISO 81060-2 asks of a sample.
static const struct population adults = {
    .name = "adults",
    .cohort =
        {
            [TRAIT_SBP] = {130, 27, 80, 195},
            [TRAIT_DBP] = {79, 17, 48, 120},
            [TRAIT_PULSE] = {73, 14, 45, 125},
            [TRAIT_SHAPE] = {0.36, 0.04, 0.26, 0.44},
            [TRAIT_STIFFNESS] = {1.05, 0.2, 0.7, 1.5},
            [TRAIT_POISSON] = {0.455, 0.02, 0.41, 0.49},
            [TRAIT_AGE] = {50, 18, 18, 85},
        },
    .pulse_pressure_mmhg = {25, 100},
    .upper_arm_cm = {22, 42},
    .pulse_bpm = 72,
    .breaths_per_min = 15,
    .stiffness = 1,
    .top_mmhg = 180,
    .bottom_mmhg = 30,
    .low_bottom_mmhg = 15,
    .limits = ADULT_LIMITS,
};

// From 3 to 12 years. A monitor measures them in its adult mode.
static const struct population children = {
    .name = "children",
    .cohort =
        {
            [TRAIT_SBP] = {103, 13, 76, 140},
            [TRAIT_DBP] = {62, 9, 42, 88},
            [TRAIT_PULSE] = {92, 15, 60, 135},
            [TRAIT_SHAPE] = {0.37, 0.03, 0.3, 0.44},
            [TRAIT_STIFFNESS] = {0.85, 0.15, 0.6, 1.2},
            [TRAIT_POISSON] = {0.465, 0.015, 0.43, 0.49},
            [TRAIT_AGE] = {7.5, 4, 3, 12},
        },
    .pulse_pressure_mmhg = {25, 65},
    .upper_arm_cm = {14, 24},
    .pulse_bpm = 92,
    .breaths_per_min = 22,
    .stiffness = 0.85,
    .top_mmhg = 150,
    .bottom_mmhg = 30,
    .low_bottom_mmhg = 15,
    .limits = ADULT_LIMITS,
};

// From the very premature to those born at term.
static const struct population neonates = {
    .name = "neonates",
    .neonatal = true,
    .cohort =
        {
            [TRAIT_SBP] = {66, 14, 40, 100},
            [TRAIT_DBP] = {39, 9, 22, 62},
            [TRAIT_PULSE] = {142, 20, 95, 190},
            [TRAIT_SHAPE] = {0.39, 0.03, 0.32, 0.46},
            [TRAIT_STIFFNESS] = {0.6, 0.1, 0.45, 0.85},
            [TRAIT_POISSON] = {0.475, 0.01, 0.45, 0.49},
            [TRAIT_AGE] = {0, 0, 0, 0},
        },
    .pulse_pressure_mmhg = {16, 45},
    .upper_arm_cm = {5, 13},
    .pulse_bpm = 140,
    .breaths_per_min = 45,
    .stiffness = 0.6,
    .top_mmhg = 100,
    .bottom_mmhg = 15,
    .low_bottom_mmhg = 8,
    .limits = {.cut_off_mmhg = 150,
               .inflated_s = 90,
               .empty_mmhg = 5,
               .exhaust_from_mmhg = 130,
               .exhaust_s = 5,
               .leak_at_mmhg = 100,
               .manometer_top_mmhg = 125},
};

const struct population *read_population(struct section root)
{
    const struct population *const all[] = {&adults, &children, &neonates};
    const char *const names[] = {adults.name, children.name, neonates.name, NULL};
    _Static_assert(COUNT_OF(names) == COUNT_OF(all) + 1, "each needs a name");
    return all[config_added_choice(root, "population", names)];
}

struct spread population_spread(const struct population *population, enum trait trait, bool people)
{
    struct spread spread = population->cohort[trait];
    if (people && trait == TRAIT_SHAPE) {
        spread.mean += FULLER_SHAPE;
        spread.min += FULLER_SHAPE;
        spread.max += FULLER_SHAPE;
    }
    return spread;
}

bool population_is_adult(const struct population *population)
{
    return population == &adults;
}
