// Damped Gauss-Newton on the model's equation. It is linear in each filter and in each curve, so
// there are few false minima. GSL's solver is not used: here the Jacobian is known, and too large
// to hold whole.
#include "pump/inverse_fit.h"

#include "common/memory.h"
#include "common/series.h"
#include "pump/equation.h"
#include "pump/inverse_guess.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

#define CONVERGED_SHARE 0.015 // of the cost, gained in a step
// With no inertia, the motor could not be told from the filters, and its limits would be lost.
#define LEAST_LAG_S 0.005
#define MOTOR_NUDGE 1e-5 // of a unit, for derivatives by differences
enum { BLOCK_ROWS = 128, MOST_RETRIES = 10 };

enum {
    MOTOR_UNKNOWNS = 7,
    FIRST_TAP = MOTOR_UNKNOWNS,
    FIRST_WEIGHT = FIRST_TAP + FILTER_COUNT * TAP_COUNT,
    UNKNOWNS = FIRST_WEIGHT + TERM_COUNT,
};

// A number of the model. Moving it by `unit` from where it began costs as much as a residual of
// 1 mmHg, which settles whatever the data leave open. A unit of 0 holds it still.
struct unknown {
    double *value;
    double unit, low, high;
};

static void list_unknowns(struct inverse_model *model, struct unknown unknowns[UNKNOWNS])
{
    static const double tap_units[FILTER_COUNT] = {100, 20, 100, 100};
    struct motor *motor = &model->motor;
    const struct unknown of_motor[MOTOR_UNKNOWNS] = {
        {&motor->dead_band, 3, -0.5, 0.9}, {&motor->linear, 0.3, 1e-3, 1},
        {&motor->quadratic, 0.03, 0, 0.1}, {&motor->inertia_s, 0.1, LEAST_LAG_S * motor->linear, 1},
        {&motor->back_emf, 1, 0, 1},       {&motor->brake_gap, 10, 0, FREEWHEEL_GAP},
        {&motor->exponent, 50, 0.7, 2.5},
    };
    memcpy(unknowns, of_motor, sizeof of_motor);
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++) {
        bool fitted = filter < FILTER_VOLUME || model->artery_measured;
        for (size_t tap = 0; tap < TAP_COUNT; tap++)
            unknowns[FIRST_TAP + filter * TAP_COUNT + tap] = (struct unknown){
                &model->taps[filter][tap], fitted ? tap_units[filter] : 0, -1e4, 1e4};
    }
    for (enum term term = 0; term < TERM_COUNT; term++) {
        double unit = 0;
        if (term == TERM_OFFSET)
            unit = 2000;
        else if (term >= TERM_CREEP && term < TERM_TRIM)
            unit = 20;
        else if (term >= TERM_VOLUME && model->artery_measured)
            unit = 300;
        unknowns[FIRST_WEIGHT + term] = (struct unknown){&model->weights[term], unit, -1e4, 1e4};
    }
}

struct solver {
    struct equation equation;
    struct inverse_model *model;
    struct unknown unknowns[UNKNOWNS];
    double anchors[UNKNOWNS];
    // J' J and J' residual, for unknowns in their own units.
    double normal[UNKNOWNS][UNKNOWNS], gradient[UNKNOWNS];
    double block[UNKNOWNS + 1][BLOCK_ROWS]; // of J's columns, and then the residuals
};

static double cost_of(const struct solver *solver)
{
    double cost = equation_mean_square(&solver->equation, solver->model);
    for (size_t i = 0; i < UNKNOWNS; i++)
        if (solver->unknowns[i].unit > 0)
            cost += square((*solver->unknowns[i].value - solver->anchors[i]) /
                           solver->unknowns[i].unit);
    return cost;
}

// How the needed head's row changes with each tap and each weight.
static void fill_linear_columns(struct solver *solver, const struct stretch *stretch,
                                const struct needed *needed, const struct row *row, size_t frame,
                                size_t place)
{
    size_t first = frame - TAP_NOW * TAP_FRAMES;
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++)
        for (size_t tap = 0; tap < TAP_COUNT; tap++)
            solver->block[FIRST_TAP + filter * TAP_COUNT + tap][place] =
                row_of(row, needed->inputs[filter] + first + tap * TAP_FRAMES);
    for (enum term term = 0; term < TERM_COUNT; term++) {
        if (solver->unknowns[FIRST_WEIGHT + term].unit == 0)
            continue;
        const double *taps = inverse_taps(solver->model, term);
        double sum = 0;
        for (size_t tap = 0; tap < TAP_COUNT; tap++)
            sum += taps[tap] * row_of(row, stretch->features[term] + first + tap * TAP_FRAMES);
        solver->block[FIRST_WEIGHT + term][place] = sum;
    }
}

static void absorb_block(struct solver *solver, size_t count)
{
    double share = 1 / (double)solver->equation.row_count;
    for (size_t a = 0; a < UNKNOWNS; a++) {
        double unit = solver->unknowns[a].unit;
        if (unit == 0)
            continue;
        for (size_t b = 0; b <= a; b++)
            if (solver->unknowns[b].unit > 0)
                solver->normal[a][b] += share * unit * solver->unknowns[b].unit *
                                        series_dot(solver->block[a], solver->block[b], count);
        solver->gradient[a] +=
            share * unit * series_dot(solver->block[a], solver->block[UNKNOWNS], count);
    }
}

static void absorb_stretch(struct solver *solver, const struct stretch *stretch, bool with_motor)
{
    struct row *rows = equation_rows(&solver->equation, stretch, &solver->model->motor);
    struct row *nudged[MOTOR_UNKNOWNS] = {0}; // the motor's columns are by differences
    for (size_t m = 0; with_motor && m < MOTOR_UNKNOWNS; m++) {
        const struct unknown *unknown = &solver->unknowns[m];
        double value = *unknown->value;
        *unknown->value += MOTOR_NUDGE * unknown->unit;
        nudged[m] = equation_rows(&solver->equation, stretch, &solver->model->motor);
        *unknown->value = value;
    }
    struct needed needed = needed_new(stretch, solver->model);
    for (size_t i = 0; i < stretch->row_count; i++) {
        size_t frame = stretch->rows[i], place = i % BLOCK_ROWS;
        double residual = rows[i].made - row_of(&rows[i], needed.head + frame);
        solver->block[UNKNOWNS][place] = residual;
        for (size_t m = 0; m < MOTOR_UNKNOWNS; m++) {
            double moved = residual;
            if (with_motor)
                moved = nudged[m][i].made - row_of(&nudged[m][i], needed.head + frame);
            solver->block[m][place] = (residual - moved) / (MOTOR_NUDGE * solver->unknowns[m].unit);
        }
        fill_linear_columns(solver, stretch, &needed, &rows[i], frame, place);
        if (place + 1 == BLOCK_ROWS || i + 1 == stretch->row_count)
            absorb_block(solver, place + 1);
    }
    needed_free(&needed);
    for (size_t m = 0; m < MOTOR_UNKNOWNS; m++)
        free(nudged[m]);
    free(rows);
}

// (J' J + 1 + damping) step = J' residual - (value - anchor), all in each unknown's unit.
static bool take_step(struct solver *solver, double damping)
{
    gsl_matrix *matrix = gsl_matrix_alloc(UNKNOWNS, UNKNOWNS);
    double step[UNKNOWNS] = {0};
    for (size_t a = 0; a < UNKNOWNS; a++) {
        const struct unknown *unknown = &solver->unknowns[a];
        for (size_t b = 0; b <= a; b++)
            gsl_matrix_set(matrix, a, b, solver->normal[a][b] + (a == b) * (1 + damping));
        if (unknown->unit > 0)
            step[a] = solver->gradient[a] - (*unknown->value - solver->anchors[a]) / unknown->unit;
        // One that presses on its bound stays out of this step.
        bool pressing = (*unknown->value <= unknown->low && step[a] < 0) ||
                        (*unknown->value >= unknown->high && step[a] > 0);
        if (pressing)
            gsl_matrix_set(matrix, a, a, 1e30);
    }
    gsl_vector_view view = gsl_vector_view_array(step, UNKNOWNS);
    bool solved = gsl_linalg_cholesky_decomp1(matrix) == GSL_SUCCESS &&
                  gsl_linalg_cholesky_svx(matrix, &view.vector) == GSL_SUCCESS;
    gsl_matrix_free(matrix);
    for (size_t a = 0; solved && a < UNKNOWNS; a++) {
        const struct unknown *unknown = &solver->unknowns[a];
        *unknown->value =
            clamp(*unknown->value + unknown->unit * step[a], unknown->low, unknown->high);
    }
    return solved;
}

// Returns the cost after the step, which is `cost` if no step would lower it.
static double improve(struct solver *solver, double cost, double *damping, bool with_motor)
{
    memset(solver->normal, 0, sizeof solver->normal);
    memset(solver->gradient, 0, sizeof solver->gradient);
    for (size_t s = 0; s < solver->equation.evidence->count; s++)
        absorb_stretch(solver, solver->equation.evidence->stretches[s], with_motor);

    struct inverse_model before = *solver->model;
    for (int retry = 0; retry < MOST_RETRIES; retry++) {
        double lowered = take_step(solver, *damping) ? cost_of(solver) : INFINITY;
        if (lowered < cost) {
            *damping /= 4;
            return lowered;
        }
        *solver->model = before;
        *damping = 6 * *damping + 1;
    }
    return cost;
}

double inverse_fit(struct inverse_model *model, const struct evidence *evidence,
                   unsigned most_steps)
{
    struct solver *solver = memory_new(1, sizeof *solver);
    solver->equation = equation_of(model, evidence, 0);
    solver->model = model;
    list_unknowns(model, solver->unknowns);
    // The motor is held near its start, and all else near a circuit with no dynamics.
    struct inverse_model plain = inverse_from_motor(model->motor);
    struct unknown of_plain[UNKNOWNS];
    list_unknowns(&plain, of_plain);
    for (size_t i = 0; i < UNKNOWNS; i++)
        solver->anchors[i] = *of_plain[i].value;

    // The first step leaves the motor alone, since with new evidence the filters may be far off.
    double damping = 0, cost = improve(solver, cost_of(solver), &damping, false);
    for (unsigned step = 1; step < most_steps; step++) {
        double before = cost;
        cost = improve(solver, cost, &damping, true);
        if (!(before - cost > CONVERGED_SHARE * before))
            break;
    }
    double rms = sqrt(equation_mean_square(&solver->equation, model));
    free(solver);
    return rms;
}

// With both its filters and its curves at zero, the artery's part would have no gradient. So the
// curves start as a typical artery's, and the first step finds the filters.
void inverse_fit_start_artery(struct inverse_model *model)
{
    for (size_t tap = 0; tap < TAP_COUNT; tap++)
        model->taps[FILTER_VOLUME][tap] = model->taps[FILTER_FLOW][tap] = 0;
    for (enum term term = TERM_VOLUME; term < TERM_TILT; term++)
        model->weights[term] =
            0.4 * inverse_gate_width_mmhg(term) * exp(-square((inverse_gate_mmhg(term) - 10) / 30));
    for (enum term term = TERM_FLOW; term < TERM_COUNT; term++)
        model->weights[term] = 1 + 4 * exp(-square((inverse_gate_mmhg(term) + 10) / 12));
    model->artery_measured = true;
}

double inverse_misfit(const struct inverse_model *model, const struct evidence *evidence)
{
    struct equation equation = equation_of(model, evidence, evidence->count - 1);
    return sqrt(equation_mean_square(&equation, model));
}
