// Seeded random streams.
#include "common/random.h"

// The finaliser of SplitMix64: every input bit reaches every output bit.
static uint64_t scramble(uint64_t x)
{
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

uint64_t random_derive(uint64_t seed, const char *purpose, uint64_t index)
{
    for (; *purpose; purpose++)
        seed = scramble(seed) ^ (unsigned char)*purpose;
    return scramble(scramble(seed) ^ index);
}

gsl_rng *random_new(uint64_t seed, const char *purpose)
{
    gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
    // 32 bits, which an unsigned long holds on every machine.
    gsl_rng_set(random, (unsigned long)(random_derive(seed, purpose, 0) >> 32));
    return random;
}
