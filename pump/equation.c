// Both sides of the inverse model's equation.
#include "pump/equation.h"

#include "common/memory.h"
#include "common/series.h"

#define LEAST_SPEED 3.0  // the head's slope vanishes at rest
#define USUAL_MMHG 100.0 // about a mean arterial pressure
#define USUAL_POWER 1.5  // pressure goes as about this power of the duty
#define LEAST_DUTY 0.05  // keeps the scale finite for a model that is far off

// If p goes as duty^power, then dp / d duty = power p / duty. It is taken at the usual pressure.
struct equation equation_of(const struct inverse_model *model, const struct evidence *evidence,
                            size_t first_stretch)
{
    const struct motor *motor = &model->motor;
    double speed = motor_speed_for(motor, fmax(inverse_steady_head(model, USUAL_MMHG), 0));
    double duty = fmax(motor_steady_duty(motor, fmax(speed, LEAST_SPEED)), LEAST_DUTY);
    struct equation equation = {
        .evidence = evidence,
        .first_stretch = first_stretch,
        .mmhg_per_duty = USUAL_POWER * USUAL_MMHG / duty,
    };
    for (size_t s = first_stretch; s < evidence->count; s++)
        equation.row_count += evidence->stretches[s]->row_count;
    return equation;
}

// Runs the motor on the stretch's duties. Gives its mean speed in each frame.
static double *simulate_speeds(const struct stretch *stretch, const struct motor *motor)
{
    double *speeds = series_new(stretch->frames);
    double speed = 0;
    for (size_t frame = 0; frame < stretch->frames; frame++) {
        for (size_t tick = frame * FRAME_TICKS; tick < (frame + 1) * FRAME_TICKS; tick++) {
            speeds[frame] += speed / FRAME_TICKS;
            speed = motor_next_speed(motor, speed, stretch->duty[tick], stretch->enabled[tick]);
        }
    }
    return speeds;
}

// The equation above `struct row`, between a frame and the one before it:
//   row = scale (drag (head[n] + head[n - 1]) / 2 + inertia (head[n] - head[n - 1]) FRAME_HZ)
//   scale = mmhg_per_duty / (d head / d speed),   d head / d speed = exponent head / speed
struct row *equation_rows(const struct equation *equation, const struct stretch *stretch,
                          const struct motor *motor)
{
    double *speeds = simulate_speeds(stretch, motor);
    double *heads = series_new(stretch->frames);
    for (size_t frame = 0; frame < stretch->frames; frame++)
        heads[frame] = motor_head(motor, speeds[frame]);
    evidence_weigh(heads, stretch->frames);

    // Weighing delays the heads, so each is scaled by the speed of that much earlier.
    size_t weighting_delay = count_of(EVIDENCE_LAG_S * FRAME_HZ);
    struct row *rows = memory_new(stretch->row_count, sizeof *rows);
    for (size_t i = 0; i < stretch->row_count; i++) {
        size_t frame = stretch->rows[i];
        double speed = fmax(speeds[frame - weighting_delay], LEAST_SPEED);
        double scale =
            equation->mmhg_per_duty * speed / (motor->exponent * motor_head(motor, speed));
        double drag = motor->linear + 2 * motor->quadratic * speed;
        rows[i].now = scale * (drag / 2 + motor->inertia_s * FRAME_HZ);
        rows[i].before = scale * (drag / 2 - motor->inertia_s * FRAME_HZ);
        rows[i].made = rows[i].now * heads[frame] + rows[i].before * heads[frame - 1];
    }
    free(speeds);
    free(heads);
    return rows;
}

// Where a term's feature is summed: into its filter's input, or straight into the head.
static double *sum_for(const struct needed *needed, enum term term)
{
    if (term >= TERM_FLOW)
        return needed->inputs[FILTER_FLOW];
    if (term >= TERM_VOLUME)
        return needed->inputs[FILTER_VOLUME];
    if (term == TERM_ROOT)
        return needed->inputs[FILTER_ROOT];
    if (term == TERM_PRESSURE)
        return needed->inputs[FILTER_PRESSURE];
    return needed->head;
}

struct needed needed_new(const struct stretch *stretch, const struct inverse_model *model)
{
    size_t frames = stretch->frames;
    struct needed needed = {.head = series_new(frames)};
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++)
        needed.inputs[filter] = series_new(frames);
    for (enum term term = 0; term < TERM_COUNT; term++)
        if (model->weights[term] != 0)
            series_add_scaled(sum_for(&needed, term), stretch->features[term], model->weights[term],
                              frames);

    // head[n] += taps[tap] input[n + (tap - TAP_NOW) TAP_FRAMES], wherever every tap has an input.
    size_t span = (TAP_COUNT - 1) * TAP_FRAMES;
    if (frames <= span)
        return needed;
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++)
        for (size_t tap = 0; tap < TAP_COUNT; tap++)
            series_add_scaled(needed.head + TAP_NOW * TAP_FRAMES,
                              needed.inputs[filter] + tap * TAP_FRAMES, model->taps[filter][tap],
                              frames - span);
    return needed;
}

void needed_free(struct needed *needed)
{
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++)
        free(needed->inputs[filter]);
    free(needed->head);
}

double equation_mean_square(const struct equation *equation, const struct inverse_model *model)
{
    double sum = 0;
    for (size_t s = equation->first_stretch; s < equation->evidence->count; s++) {
        const struct stretch *stretch = equation->evidence->stretches[s];
        struct row *rows = equation_rows(equation, stretch, &model->motor);
        struct needed needed = needed_new(stretch, model);
        for (size_t i = 0; i < stretch->row_count; i++)
            sum += square(rows[i].made - row_of(&rows[i], needed.head + stretch->rows[i]));
        needed_free(&needed);
        free(rows);
    }
    return sum / (double)equation->row_count;
}
