// Least squares, over GSL.
#include "common/fit.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_multifit_nlinear.h>

// A residual is held within this, and NaN becomes it, so that the solver steps back from where a
// model blows up.
#define LARGEST_RESIDUAL 1e6
#define DIFFERENCE_STEP 1e-6 // relative to each parameter, for the Jacobian
// The solver stops at a relative step, or a scaled gradient, this small. Plausible values.
#define STEP_TOLERANCE 1e-6
#define GRADIENT_TOLERANCE 1e-8

// The caller's residuals, as GSL wants them.
static int evaluate(const gsl_vector *x, void *context, gsl_vector *f)
{
    const struct fit *fit = context;
    double parameters[FIT_MOST_PARAMETERS] = {0};
    double *residuals = series_new(fit->point_count);
    for (size_t i = 0; i < fit->parameter_count; i++)
        parameters[i] = gsl_vector_get(x, i);
    fit->residuals(parameters, fit->data, residuals);
    for (size_t i = 0; i < fit->point_count; i++)
        f->data[i * f->stride] = clamp(residuals[i], -LARGEST_RESIDUAL, LARGEST_RESIDUAL);
    free(residuals);
    return GSL_SUCCESS;
}

// With J the Jacobian, n points and p parameters:
//   sd = rms sqrt(diagonal of (J'J)^-1 n / (n - p))               [each parameter's own unit]
static bool take_answer(struct fit *fit, const gsl_multifit_nlinear_workspace *solver)
{
    size_t n = fit->point_count;
    size_t p = fit->parameter_count;
    gsl_matrix *covariance = gsl_matrix_alloc(p, p);
    gsl_multifit_nlinear_covar(gsl_multifit_nlinear_jac(solver), 0, covariance);

    fit->rms = series_rms(gsl_multifit_nlinear_residual(solver)->data, n);
    bool finite = isfinite(fit->rms);
    for (size_t i = 0; i < p; i++) {
        fit->parameters[i] = gsl_vector_get(gsl_multifit_nlinear_position(solver), i);
        fit->sd[i] =
            fit->rms * sqrt(gsl_matrix_get(covariance, i, i) * (double)n / (double)(n - p));
        if (!isfinite(fit->parameters[i]))
            finite = false;
    }
    gsl_matrix_free(covariance);
    return finite;
}

bool fit_solve(struct fit *fit, size_t most_iterations)
{
    size_t n = fit->point_count;
    size_t p = fit->parameter_count;
    fit->rms = INFINITY;
    if (n <= p)
        return false;
    gsl_multifit_nlinear_parameters settings = gsl_multifit_nlinear_default_parameters();
    settings.solver = gsl_multifit_nlinear_solver_mcholesky;
    settings.h_df = DIFFERENCE_STEP;
    gsl_multifit_nlinear_fdf problem = {.f = evaluate, .n = n, .p = p, .params = fit};
    gsl_multifit_nlinear_workspace *solver =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &settings, n, p);
    gsl_vector_view guess = gsl_vector_view_array(fit->parameters, p);
    gsl_multifit_nlinear_init(&guess.vector, &problem, solver);

    int reason; // not used: wherever the solver stops, the caller judges by the rms
    gsl_multifit_nlinear_driver(most_iterations, STEP_TOLERANCE, GRADIENT_TOLERANCE, 0, NULL, NULL,
                                &reason, solver);
    bool finite = take_answer(fit, solver);
    gsl_multifit_nlinear_free(solver);
    return finite;
}

// The normal equations, with X the columns and W the weights:
//   (X'WX + ridge trace(X'WX) I) coefficients = X'Wy
// Cholesky's method reads only the lower triangle, and turns the right side into the answer.
bool fit_linear(const double *const columns[], size_t column_count, const double *y,
                const double *weights, size_t count, double ridge, double *coefficients)
{
    gsl_matrix *normal = gsl_matrix_alloc(column_count, column_count);
    gsl_vector_view solution = gsl_vector_view_array(coefficients, column_count);
    double *weighted = series_new(count);
    double trace = 0;
    for (size_t a = 0; a < column_count; a++) {
        for (size_t i = 0; i < count; i++)
            weighted[i] = columns[a][i] * (weights ? weights[i] : 1);
        for (size_t b = 0; b <= a; b++)
            gsl_matrix_set(normal, a, b, series_dot(weighted, columns[b], count));
        coefficients[a] = series_dot(weighted, y, count);
        trace += gsl_matrix_get(normal, a, a);
    }
    gsl_matrix_add_diagonal(normal, ridge * trace);
    bool solved = gsl_linalg_cholesky_decomp1(normal) == GSL_SUCCESS &&
                  gsl_linalg_cholesky_svx(normal, &solution.vector) == GSL_SUCCESS;
    free(weighted);
    gsl_matrix_free(normal);
    return solved && isfinite(series_rms(coefficients, column_count));
}

bool fit_polynomial(const double *x, const double *y, size_t count, size_t degree,
                    double *coefficients)
{
    if (count <= degree || degree >= FIT_MOST_PARAMETERS)
        return false;
    double *powers = series_new(count * (degree + 1));
    const double *columns[FIT_MOST_PARAMETERS];
    for (size_t power = 0; power <= degree; power++) {
        double *column = powers + power * count;
        for (size_t i = 0; i < count; i++)
            column[i] = power == 0 ? 1 : columns[power - 1][i] * x[i];
        columns[power] = column;
    }
    bool solved = fit_linear(columns, degree + 1, y, NULL, count, 0, coefficients);
    free(powers);
    return solved;
}
