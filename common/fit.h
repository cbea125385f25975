// Least squares, over GSL.
#ifndef COMMON_FIT_H
#define COMMON_FIT_H

#include <stdbool.h>
#include <stddef.h>

enum { FIT_MOST_PARAMETERS = 24 };

struct fit {
    // Given:
    void (*residuals)(const double *parameters, const void *data, double *residuals);
    const void *data;
    size_t point_count, parameter_count;
    // The first guess, then the answer. Scale them so that 1e-6 is a small step.
    double parameters[FIT_MOST_PARAMETERS];
    // Found:
    double sd[FIT_MOST_PARAMETERS]; // standard errors, if the residuals are independent
    double rms;
};

// Levenberg-Marquardt. False if it ends anywhere that is not finite.
bool fit_solve(struct fit *fit, size_t most_iterations);

// Minimises sum(weight * (y - columns . coefficients)^2) + ridge * trace * |coefficients|^2.
// `weights` may be NULL.
bool fit_linear(const double *const columns[], size_t column_count, const double *y,
                const double *weights, size_t count, double ridge, double *coefficients);

// Coefficients from the constant term upwards.
bool fit_polynomial(const double *x, const double *y, size_t count, size_t degree,
                    double *coefficients);

#endif
