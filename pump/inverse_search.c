// The fit does not find its way from one kind of pump to the other, so this scouts from each, and
// finishes the better.
#include "pump/inverse_search.h"

#include "pump/inverse_fit.h"
#include "pump/inverse_guess.h"

#define EXACT_MMHG 0.12          // a fit that leaves less than this needs no rival
#define SEEN_TO_BRAKE_RATIO 1.15 // freewheeling must fit this much worse to be ruled out
enum { SCOUT_STEPS = 8 };

// A typical small pump, to start from.
#define USUAL_LAG_S 0.04
#define USUAL_BRAKE_GAP 0.05
#define LINEAR_SHARE 0.8 // of the duty that holds the rated speed
#define QUADRATIC_SHARE 0.2
#define MOST_DEAD_BAND 0.3
#define LEAST_RUNNING_DUTY 0.02 // above the dead band

// That pump, with the duty that the lumped model needs for the rated speed.
static struct motor plain_motor(const struct motor *lumped, double exponent)
{
    double dead_band = clamp(lumped->dead_band, 0, MOST_DEAD_BAND);
    double running_duty =
        fmax(motor_steady_duty(lumped, MOTOR_RATED_SPEED) - dead_band, LEAST_RUNNING_DUTY);
    double slope = running_duty / MOTOR_RATED_SPEED;
    struct motor motor =
        lumped_motor(dead_band, LINEAR_SHARE * slope, QUADRATIC_SHARE * slope / MOTOR_RATED_SPEED,
                     USUAL_LAG_S * slope);
    motor.brake_gap = USUAL_BRAKE_GAP;
    motor.exponent = exponent;
    return motor;
}

// An exact lumped fit has found the motor already.
static struct motor centrifugal_motor(const struct lumped_fit *lumped)
{
    if (!lumped->exact)
        return plain_motor(&lumped->model.motor, CENTRIFUGAL_EXPONENT);
    struct motor motor = lumped->model.motor;
    motor.quadratic = fmax(motor.quadratic, 0);
    return motor;
}

// A short fit from one motor. Returns what it leaves.
static double scout(struct inverse_model *model, struct motor motor,
                    const struct inverse_search *search)
{
    *model = inverse_from_motor(motor);
    if (search->cuffed)
        inverse_fit_start_artery(model);
    else
        inverse_guess_artery(model, search->lumped->model.delay_s);
    return inverse_fit(model, search->evidence, SCOUT_STEPS);
}

// A probe seldom asks for hard braking, so a fitted gap stops where the evidence does. A drive that
// cannot reverse is taken to freewheel unless it was seen to brake.
static double try_freewheeling(struct inverse_model *model, double left_mmhg,
                               const struct evidence *evidence)
{
    struct inverse_model freewheeling = *model;
    freewheeling.motor.brake_gap = FREEWHEEL_GAP;
    double freewheeling_mmhg = inverse_fit(&freewheeling, evidence, INVERSE_FIT_STEPS);
    if (freewheeling_mmhg < SEEN_TO_BRAKE_RATIO * left_mmhg) {
        *model = freewheeling;
        return freewheeling_mmhg;
    }
    return left_mmhg;
}

double inverse_search(struct inverse_model *model, const struct inverse_search *search)
{
    double left_mmhg = scout(model, centrifugal_motor(search->lumped), search);
    if (left_mmhg < EXACT_MMHG)
        return left_mmhg;

    struct inverse_model gear;
    double gear_mmhg =
        scout(&gear, plain_motor(&search->lumped->model.motor, GEAR_EXPONENT), search);
    if (gear_mmhg < left_mmhg) {
        *model = gear;
        left_mmhg = gear_mmhg;
    }
    if (left_mmhg >= EXACT_MMHG)
        left_mmhg = inverse_fit(model, search->evidence, INVERSE_FIT_STEPS);
    if (left_mmhg >= EXACT_MMHG && !search->can_reverse)
        left_mmhg = try_freewheeling(model, left_mmhg, search->evidence);
    return left_mmhg;
}
