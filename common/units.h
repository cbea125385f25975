// Physical constants, the tick, and small arithmetic that every folder uses.
#ifndef COMMON_UNITS_H
#define COMMON_UNITS_H

#include <math.h>
#include <stddef.h>

#define TICK_HZ 1000
#define TICK_S (1.0 / TICK_HZ)
#define ATMOSPHERE_MMHG 760.0
#define MMHG_PER_KPA 7.50061683  // 760 over 101.325 kPa
#define MMHG_PER_CM_WATER 0.7356 // 98.0665 Pa over 133.322 Pa
#define TWO_PI (2 * M_PI)

// Four doubles that the compiler keeps in vector registers, at any address.
typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));

// Compiles a static function a second time for wider vectors. No sum is reordered, so every
// processor gives the same digits.
#ifdef __x86_64__
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

// NaN gives `low`.
static inline double clamp(double value, double low, double high)
{
    double raised = value > low ? value : low;
    return raised < high ? raised : high;
}

static inline double square(double value)
{
    return value * value;
}

static inline double mix(double from, double to, double share)
{
    return from + share * (to - from);
}

// 10 x^3 - 15 x^4 + 6 x^5: rises from 0 to 1 as `x` does, with no slope or curvature at either end.
static inline double ease(double x)
{
    x = clamp(x, 0, 1);
    return x * x * x * (10 + x * (6 * x - 15));
}

// The nearest whole count; never negative.
static inline size_t count_of(double value)
{
    return value > 0 ? (size_t)(value + 0.5) : 0;
}

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

// a - b, or 0 where that would be negative.
static inline size_t less_by(size_t a, size_t b)
{
    return a > b ? a - b : 0;
}

#endif
