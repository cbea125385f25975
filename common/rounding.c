// The two roundings.
#include "common/rounding.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

double round_half_away(double value, int decimals)
{
    double scale = pow(10, decimals);
    double rounded = copysign(floor(fabs(value) * scale + 0.5 + BINARY_SLACK), value) / scale;
    return rounded + 0.0; // turns -0 into 0
}

double round_as_stored(double value)
{
    if (!isfinite(value))
        return NAN;
    if (fabs(value) < 1e-12) // what is left of a zero after arithmetic
        return 0;
    char digits[32];
    if (fabs(value) < 0.1 || fabs(value) > 1e10)
        snprintf(digits, sizeof digits, "%.6g", value);
    else
        snprintf(digits, sizeof digits, "%.4f", value);
    return strtod(digits, NULL);
}
