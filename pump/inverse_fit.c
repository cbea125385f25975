// Damped Gauss-Newton on the model's equation. It is linear in each filter and in each curve, so
// there are few false minima. GSL's solver is not used: here the Jacobian is known, and too large
// to hold whole. With each unknown x measured in its own unit, it minimises
//   cost = mean over rows of (made - needed)^2 + sum of (x - anchor)^2        (mmHg^2)
// J is the slope of (needed - made) by each unknown, and J' J and J' residual are means over rows.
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
#define FAR_BOUND 1e4    // of a tap or a weight, which has no bound by nature
#define PINNING 1e30     // on the diagonal, it keeps an unknown from moving
// The damping falls after a step that lowers the cost, and rises after one that does not.
#define DAMPING_FALL 4.0
#define DAMPING_RISE 6.0
enum { MOST_RETRIES = 10 };
enum { BLOCK_ROWS = 128 }; // of J that are held at a time

enum {
    MOTOR_UNKNOWNS = 7,
    FIRST_TAP = MOTOR_UNKNOWNS,
    FIRST_WEIGHT = FIRST_TAP + FILTER_COUNT * TAP_COUNT,
    UNKNOWNS = FIRST_WEIGHT + TERM_COUNT,
    RESIDUAL_COLUMN = UNKNOWNS,
};

// A number of the model. Moving it by `unit` from where it began costs as much as a residual of
// 1 mmHg, which settles whatever the data leave open. A unit of 0 holds it still.
struct unknown {
    double *value;
    double unit, low, high;
};

// The units here and below were found by trial on the twin.
static double tap_unit(const struct inverse_model *model, enum filter filter)
{
    static const double units[FILTER_COUNT] = {
        [FILTER_PRESSURE] = 100, [FILTER_ROOT] = 20, [FILTER_VOLUME] = 100, [FILTER_FLOW] = 100};
    if (filter >= FILTER_VOLUME && !model->artery_measured)
        return 0;
    return units[filter];
}

// The pressure's and the root's weights stay at 1, since their taps carry the scale. The trims are
// the learner's.
static double weight_unit(const struct inverse_model *model, enum term term)
{
    if (term == TERM_OFFSET)
        return 2000;
    if (term_is_creep(term))
        return 20;
    if (term >= TERM_VOLUME && model->artery_measured)
        return 300;
    return 0;
}

static struct unknown unbounded(double *value, double unit)
{
    return (struct unknown){.value = value, .unit = unit, .low = -FAR_BOUND, .high = FAR_BOUND};
}

static void list_unknowns(struct inverse_model *model, struct unknown unknowns[UNKNOWNS])
{
    struct motor *motor = &model->motor;
    const struct unknown of_motor[MOTOR_UNKNOWNS] = {
        {.value = &motor->dead_band, .unit = 3, .low = -0.5, .high = 0.9},
        {.value = &motor->linear, .unit = 0.3, .low = 1e-3, .high = 1},
        {.value = &motor->quadratic, .unit = 0.03, .low = 0, .high = 0.1},
        {.value = &motor->inertia_s, .unit = 0.1, .low = LEAST_LAG_S * motor->linear, .high = 1},
        {.value = &motor->back_emf, .unit = 1, .low = 0, .high = 1},
        {.value = &motor->brake_gap, .unit = 10, .low = 0, .high = FREEWHEEL_GAP},
        {.value = &motor->exponent, .unit = 50, .low = 0.7, .high = 2.5},
    };
    memcpy(unknowns, of_motor, sizeof of_motor);
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++)
        for (size_t tap = 0; tap < TAP_COUNT; tap++)
            unknowns[FIRST_TAP + filter * TAP_COUNT + tap] =
                unbounded(&model->taps[filter][tap], tap_unit(model, filter));
    for (enum term term = 0; term < TERM_COUNT; term++)
        unknowns[FIRST_WEIGHT + term] = unbounded(&model->weights[term], weight_unit(model, term));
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
    for (size_t i = 0; i < UNKNOWNS; i++) {
        const struct unknown *unknown = &solver->unknowns[i];
        if (unknown->unit > 0)
            cost += square((*unknown->value - solver->anchors[i]) / unknown->unit);
    }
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

// Adds the block's first `count` rows to J' residual, and to the lower triangle of J' J.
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
            share * unit * series_dot(solver->block[a], solver->block[RESIDUAL_COLUMN], count);
    }
}

// The stretch's rows with one of the motor's unknowns nudged. The caller frees them.
static struct row *nudged_rows(struct solver *solver, const struct stretch *stretch,
                               const struct unknown *unknown)
{
    double value = *unknown->value;
    *unknown->value += MOTOR_NUDGE * unknown->unit;
    struct row *rows = equation_rows(&solver->equation, stretch, &solver->model->motor);
    *unknown->value = value;
    return rows;
}

// The motor's columns are by differences. Without `with_motor` they are zero.
static void absorb_stretch(struct solver *solver, const struct stretch *stretch, bool with_motor)
{
    struct row *rows = equation_rows(&solver->equation, stretch, &solver->model->motor);
    struct row *nudged[MOTOR_UNKNOWNS] = {0};
    if (with_motor)
        for (size_t m = 0; m < MOTOR_UNKNOWNS; m++)
            nudged[m] = nudged_rows(solver, stretch, &solver->unknowns[m]);

    struct needed needed = needed_new(stretch, solver->model);
    for (size_t i = 0; i < stretch->row_count; i++) {
        size_t frame = stretch->rows[i];
        size_t place = i % BLOCK_ROWS;
        double residual = rows[i].made - row_of(&rows[i], needed.head + frame);
        solver->block[RESIDUAL_COLUMN][place] = residual;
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

static bool presses_on_bound(const struct unknown *unknown, double pull)
{
    if (pull < 0)
        return *unknown->value <= unknown->low;
    return pull > 0 && *unknown->value >= unknown->high;
}

// Solves (J' J + 1 + damping) step = J' residual - (value - anchor), all in each unknown's unit.
static bool solve_step(const struct solver *solver, double damping, double step[UNKNOWNS])
{
    gsl_matrix *matrix = gsl_matrix_alloc(UNKNOWNS, UNKNOWNS);
    for (size_t a = 0; a < UNKNOWNS; a++) {
        const struct unknown *unknown = &solver->unknowns[a];
        step[a] = 0; // the right-hand side, until it is solved in place
        if (unknown->unit > 0)
            step[a] = solver->gradient[a] - (*unknown->value - solver->anchors[a]) / unknown->unit;
        for (size_t b = 0; b < a; b++)
            gsl_matrix_set(matrix, a, b, solver->normal[a][b]);
        if (presses_on_bound(unknown, step[a]))
            gsl_matrix_set(matrix, a, a, PINNING);
        else
            gsl_matrix_set(matrix, a, a, solver->normal[a][a] + (1 + damping));
    }
    gsl_vector_view view = gsl_vector_view_array(step, UNKNOWNS);
    int status = gsl_linalg_cholesky_decomp1(matrix);
    if (status == GSL_SUCCESS)
        status = gsl_linalg_cholesky_svx(matrix, &view.vector);
    gsl_matrix_free(matrix);
    return status == GSL_SUCCESS;
}

// Moves the model by one step. Returns its cost then, which is infinite if there is no step.
static double take_step(struct solver *solver, double damping)
{
    double step[UNKNOWNS];
    if (!solve_step(solver, damping, step))
        return INFINITY;
    for (size_t a = 0; a < UNKNOWNS; a++) {
        const struct unknown *unknown = &solver->unknowns[a];
        *unknown->value =
            clamp(*unknown->value + unknown->unit * step[a], unknown->low, unknown->high);
    }
    return cost_of(solver);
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
        double lowered = take_step(solver, *damping);
        if (lowered < cost) {
            *damping /= DAMPING_FALL;
            return lowered;
        }
        *solver->model = before;
        *damping = DAMPING_RISE * *damping + 1;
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
    double damping = 0;
    double cost = improve(solver, cost_of(solver), &damping, false);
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

// A bell over transmural pressure, at a term's gate.
static double bell_at_gate(enum term term, double centre_mmhg, double width_mmhg)
{
    return exp(-square((inverse_gate_mmhg(term) - centre_mmhg) / width_mmhg));
}

// With both its filters and its curves at zero, the artery's part would have no gradient. So the
// curves start as a typical artery's, and the first step finds the filters.
void inverse_fit_start_artery(struct inverse_model *model)
{
    const double softest_mmhg = 10; // its volume changes most just above zero
    const double soft_width_mmhg = 30;
    const double volume_per_mmhg = 0.4; // of a gate's width, there
    const double shutting_mmhg = -10;   // and its conductance just below
    const double shutting_width_mmhg = 12;
    const double shutting_weight = 4; // beside 1 at every gate

    for (size_t tap = 0; tap < TAP_COUNT; tap++) {
        model->taps[FILTER_VOLUME][tap] = 0;
        model->taps[FILTER_FLOW][tap] = 0;
    }
    for (enum term term = TERM_VOLUME; term < TERM_TILT; term++)
        model->weights[term] = volume_per_mmhg * inverse_gate_width_mmhg(term) *
                               bell_at_gate(term, softest_mmhg, soft_width_mmhg);
    for (enum term term = TERM_FLOW; term < TERM_COUNT; term++)
        model->weights[term] =
            1 + shutting_weight * bell_at_gate(term, shutting_mmhg, shutting_width_mmhg);
    model->artery_measured = true;
}

double inverse_misfit(const struct inverse_model *model, const struct evidence *evidence)
{
    struct equation equation = equation_of(model, evidence, evidence->count - 1);
    return sqrt(equation_mean_square(&equation, model));
}
