// Seeded random streams. Each purpose draws from its own, so that adding one moves no other.
#ifndef COMMON_RANDOM_H
#define COMMON_RANDOM_H

#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <stdint.h>

// A new seed, unrelated to that of any other purpose or index.
uint64_t random_derive(uint64_t seed, const char *purpose, uint64_t index);
// Free with gsl_rng_free().
gsl_rng *random_new(uint64_t seed, const char *purpose);

static inline double random_normal(gsl_rng *random)
{
    return gsl_ran_gaussian_ziggurat(random, 1);
}

#endif
