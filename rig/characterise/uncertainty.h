// The uncertainty of what a step finds.
#ifndef RIG_CHARACTERISE_UNCERTAINTY_H
#define RIG_CHARACTERISE_UNCERTAINTY_H

#include <math.h>

#define SDS_AT_95_PERCENT 2.0 // a normal distribution's 1.96, rounded

// The half-width at 95 %, in the value's unit. The method's own error is a share of the value:
//   uncertainty = sqrt((2 standard_error)^2 + (method_share value)^2)
static inline double uncertainty_of(double value, double standard_error, double method_share)
{
    return hypot(SDS_AT_95_PERCENT * standard_error, method_share * value);
}

// The same, where the method's own error is in the value's unit.
static inline double uncertainty_absolute(double standard_error, double method_error)
{
    return hypot(SDS_AT_95_PERCENT * standard_error, method_error);
}

#endif
