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

static void put_motor(json_t *json, const struct motor *motor)
{
    json_put_number(json, "dead_band", motor->dead_band);
    json_put_number(json, "duty_per_root_mmhg", motor->linear);
    json_put_number(json, "duty_per_mmhg", motor->quadratic);
    json_put_number(json, "inertia_duty_s_per_root_mmhg", motor->inertia_s);
}

static struct mode read_mode(struct section section)
{
    struct mode mode;
    mode.natural_hz = required(section, "natural_hz", 0.5, 450);
    mode.damping = required(section, "damping", 0.005, 30);
    return mode;
}

static void put_mode(json_t *json, struct mode mode)
{
    json_put_number(json, "natural_hz", mode.natural_hz);
    json_put_number(json, "damping", mode.damping);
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

static void put_inverse(json_t *json, const struct pump_model *model)
{
    const struct inverse_model *inverse = &model->inverse;
    json_put_text(json, "sensor", channel_labels[model->sensor]);
    json_put_number(json, "trial_mmhg", model->trial_mmhg);
    put_motor(json, &inverse->motor);
    json_put_number(json, "back_emf_duty_per_root_mmhg", inverse->motor.back_emf);
    json_put_number(json, "brake_gap", inverse->motor.brake_gap);
    json_put_number(json, "exponent", inverse->motor.exponent);
    json_object_set_new(json, "artery_measured", json_boolean(inverse->artery_measured));
    for (enum filter filter = 0; filter < FILTER_COUNT; filter++)
        json_object_set_new(json, filter_keys[filter],
                            json_series(inverse->taps[filter], TAP_COUNT));
    json_object_set_new(json, "weights", json_series(inverse->weights, TERM_COUNT));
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

json_t *model_json(const struct pump_model *model)
{
    const struct lumped_model *lumped = &model->lumped;
    json_t *json = json_object();
    put_motor(json, &lumped->motor);
    for (size_t i = 0; i < MODE_COUNT; i++)
        put_mode(json_put_object(json, mode_keys[i]), lumped->modes[i]);
    json_put_number(json, "delay_ms", 1000 * lumped->delay_s);
    json_put_number(json, "residual_mmhg", lumped->residual_mmhg);
    if (model->catheter_measured) {
        json_t *catheter = json_put_object(json, "catheter");
        put_mode(catheter, model->catheter);
    }
    if (model->inverse_measured)
        put_inverse(json_put_object(json, "inverse"), model);
    return json;
}
