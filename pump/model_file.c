// Reads and writes the pump's model.
#include "pump/model_file.h"

#include "pump/inverse_guess.h"

#define LARGEST 1e4 // of any tap or weight

static const char *const mode_keys[MODE_COUNT] = {"slow_mode", "fast_mode"};
static const char *const filter_keys[FILTER_COUNT] = {"pressure_taps", "root_taps", "volume_taps",
                                                      "flow_taps"};

static double required(struct section section, const char *key, double low, double high)
{
    config_require(section, key);
    return config_number(section, key, high, low, high);
}

static void required_list(struct section section, const char *key, double *values, size_t count)
{
    config_require(section, key);
    if (config_numbers(section, key, values, count, -LARGEST, LARGEST) != count)
        config_fail(section, key, "needs %zu numbers; run 'pulserig characterize' again", count);
}

static struct motor read_motor(struct section section)
{
    double dead_band = required(section, "dead_band", -0.5, 0.9);
    double linear = required(section, "duty_per_root_mmhg", 1e-6, 1);
    double quadratic = required(section, "duty_per_mmhg", -0.01, 0.1);
    double inertia_s = required(section, "inertia_duty_s_per_root_mmhg", 1e-6, 1);
    return lumped_motor(dead_band, linear, quadratic, inertia_s);
}

static void put_motor(struct settings *section, const struct motor *motor)
{
    settings_put_number(section, "dead_band", motor->dead_band);
    settings_put_number(section, "duty_per_root_mmhg", motor->linear);
    settings_put_number(section, "duty_per_mmhg", motor->quadratic);
    settings_put_number(section, "inertia_duty_s_per_root_mmhg", motor->inertia_s);
}

static struct mode read_mode(struct section section)
{
    struct mode mode;
    mode.natural_hz = required(section, "natural_hz", 0.5, 450);
    mode.damping = required(section, "damping", 0.005, 30);
    return mode;
}

static void put_mode(struct settings *section, struct mode mode)
{
    settings_put_number(section, "natural_hz", mode.natural_hz);
    settings_put_number(section, "damping", mode.damping);
}

static void read_inverse(struct pump_model *model, struct section section)
{
    static const char *const sensors[] = {"catheter", "proximal", NULL};
    struct inverse_model *inverse = &model->inverse;
    if (config_choice(section, "sensor", sensors, -1) == 1)
        model->sensor = CHANNEL_PROXIMAL;
    model->trial_mmhg = config_number(section, "trial_mmhg", NO_DEFAULT, 0, 1000);
    inverse->motor = read_motor(section);
    inverse->motor.back_emf = required(section, "back_emf_duty_per_root_mmhg", 0, 1);
    inverse->motor.brake_gap = required(section, "brake_gap", 0, FREEWHEEL_GAP);
    inverse->motor.exponent = required(section, "exponent", 0.5, 3);
    inverse->artery_measured = config_flag(section, "artery_measured", false);
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++)
        required_list(section, filter_keys[filter], inverse->taps[filter], TAP_COUNT);
    required_list(section, "weights", inverse->weights, TERM_COUNT);
}

static void put_inverse(struct settings *section, const struct pump_model *model)
{
    const struct inverse_model *inverse = &model->inverse;
    settings_put_text(section, "sensor", channel_labels[model->sensor]);
    settings_put_number(section, "trial_mmhg", model->trial_mmhg);
    put_motor(section, &inverse->motor);
    settings_put_number(section, "back_emf_duty_per_root_mmhg", inverse->motor.back_emf);
    settings_put_number(section, "brake_gap", inverse->motor.brake_gap);
    settings_put_number(section, "exponent", inverse->motor.exponent);
    settings_put_flag(section, "artery_measured", inverse->artery_measured);
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++)
        settings_put_numbers(section, filter_keys[filter], inverse->taps[filter], TAP_COUNT);
    settings_put_numbers(section, "weights", inverse->weights, TERM_COUNT);
}

void model_read(struct pump_model *model, struct section section)
{
    *model = (struct pump_model){.sensor = CHANNEL_CATHETER, .trial_mmhg = NAN};
    struct lumped_model *lumped = &model->lumped;
    lumped->motor = read_motor(section);
    for (size_t i = 0; i < MODE_COUNT; i++)
        lumped->modes[i] = read_mode(config_section(section, mode_keys[i]));
    lumped->delay_s = required(section, "delay_ms", 0, 1000 * LUMPED_LONGEST_DELAY_S) / 1000;
    lumped->residual_mmhg = config_number(section, "residual_mmhg", 0, 0, 100);

    model->catheter_measured = config_has(section, "catheter");
    if (model->catheter_measured) {
        struct section catheter = config_section(section, "catheter");
        model->catheter = read_mode(catheter);
    }
    model->inverse_measured = config_has(section, "inverse");
    if (model->inverse_measured)
        read_inverse(model, config_section(section, "inverse"));
    else if (!config_failed(section))
        model->inverse = inverse_from_lumped(lumped);
    if (!config_failed(section))
        model->feedback = feedback_choose(&model->inverse);
}

void model_write(const struct pump_model *model, struct settings *section)
{
    const struct lumped_model *lumped = &model->lumped;
    put_motor(section, &lumped->motor);
    for (size_t i = 0; i < MODE_COUNT; i++)
        put_mode(settings_section(section, mode_keys[i]), lumped->modes[i]);
    settings_put_number(section, "delay_ms", 1000 * lumped->delay_s);
    settings_put_number(section, "residual_mmhg", lumped->residual_mmhg);
    if (model->catheter_measured)
        put_mode(settings_section(section, "catheter"), model->catheter);
    if (model->inverse_measured)
        put_inverse(settings_section(section, "inverse"), model);
}
