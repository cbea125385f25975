// The cuff's model: its laws, and its place in a phantom file.
#include "rig/setup/cuff_model.h"

#include "common/memory.h"
#include "common/units.h"

#define VISCOUS_MMHG 1.0     // below this, flow goes as the pressure and not as its root
#define LEAST_PUMP_SHARE 0.1 // keeps the droop's line from reaching zero beyond its data
// A pulsed line's drive between no pulse that lifts the valve and one in every period: a tick
// in 40.
#define PULSE_STEP_DRIVE 0.025
#define NOTICEABLE_COOLING 0.02 // of a rise
#define SETTLING_LAGS 5.0       // leaves under 1 %

const double cuff_knots_mmhg[CUFF_KNOTS] = {0, 4, 10, 20, 35, 60, CUFF_RATED_MMHG, 170};

// Keys that a file may leave out. Their defaults are ideal parts.
static const struct added_key {
    const char *name;
    size_t offset;
    double fallback, low, high;
} added_keys[] = {
#define KEY(member) #member, offsetof(struct cuff_model, member)
    {KEY(inflate_threshold), 0, 0, 0.99}, {KEY(inflate_lag_s), 0.05, 0.001, 2},
    {KEY(bleed_full), 1, 0.01, 2},        {KEY(bleed_power), 1, 0.2, 5},
    {KEY(bleed_least), 0, 0, 0.9},        {KEY(bleed_backlash), 0, 0, 0.5},
    {KEY(bleed_assist), 0, -1, 1},        {KEY(dump_mmhg_s), 0, 0, 1e5},
    {KEY(leak_mmhg_s), 0, 0, 100},        {KEY(hose_s), 0, 0, 20},
    {KEY(cooling_share), 0, 0, 0.9},      {KEY(cooling_s), 1, 0.1, 60},
#undef KEY
};

void cuff_model_read(struct cuff_model *model, struct section section)
{
    config_require(section, "inflate_mmhg_s");
    config_require(section, "bleed_mmhg_s");
    model->inflate_mmhg_s = config_number(section, "inflate_mmhg_s", 1, 0.1, 1e4);
    model->inflate_droop_per_s = config_number(section, "inflate_droop_per_s", 0, -100, 100);
    model->bleed_mmhg_s = config_number(section, "bleed_mmhg_s", 1, 0.1, 1e5);
    model->bleed_threshold = config_number(section, "bleed_threshold", 0, 0, 0.99);
    for (const struct added_key *key = added_keys; key < added_keys + COUNT_OF(added_keys); key++)
        *(double *)((char *)model + key->offset) =
            config_added_number(section, key->name, key->fallback, key->low, key->high);
    if (model->bleed_full <= model->bleed_threshold)
        config_fail(section, "bleed_full", "must be above bleed_threshold; raise it");

    for (size_t i = 0; i < CUFF_KNOTS; i++)
        model->stiffness[i] = 1;
    if (config_has(section, "stiffness") &&
        config_numbers(section, "stiffness", model->stiffness, CUFF_KNOTS, 1e-3, 100) != CUFF_KNOTS)
        config_fail(section, "stiffness", "needs %d values; run 'pulserig characterize' again",
                    CUFF_KNOTS);
}

void cuff_model_write(const struct cuff_model *model, struct settings *section)
{
    settings_put_number(section, "inflate_mmhg_s", model->inflate_mmhg_s);
    settings_put_number(section, "inflate_droop_per_s", model->inflate_droop_per_s);
    settings_put_number(section, "bleed_mmhg_s", model->bleed_mmhg_s);
    settings_put_number(section, "bleed_threshold", model->bleed_threshold);
    for (const struct added_key *key = added_keys; key < added_keys + COUNT_OF(added_keys); key++)
        settings_put_number(section, key->name,
                            *(const double *)((const char *)model + key->offset));
    settings_put_numbers(section, "stiffness", model->stiffness, CUFF_KNOTS);
}

double cuff_stiffness(const struct cuff_model *model, double bladder_mmhg)
{
    size_t below = CUFF_KNOTS - 2;
    while (below > 0 && bladder_mmhg < cuff_knots_mmhg[below])
        below--;
    double share = (bladder_mmhg - cuff_knots_mmhg[below]) /
                   (cuff_knots_mmhg[below + 1] - cuff_knots_mmhg[below]);
    return mix(model->stiffness[below], model->stiffness[below + 1], clamp(share, 0, 1));
}

double cuff_orifice(double sensor_mmhg)
{
    if (sensor_mmhg > VISCOUS_MMHG)
        return sqrt(sensor_mmhg / CUFF_RATED_MMHG);
    return sensor_mmhg / sqrt(VISCOUS_MMHG * CUFF_RATED_MMHG);
}

double cuff_full_pump_flow(const struct cuff_model *model, double sensor_mmhg)
{
    return clamp(model->inflate_mmhg_s - model->inflate_droop_per_s * sensor_mmhg,
                 LEAST_PUMP_SHARE * model->inflate_mmhg_s, INFINITY);
}

double cuff_pump_share(const struct cuff_model *model, double drive)
{
    return clamp((drive - model->inflate_threshold) / (1 - model->inflate_threshold), 0, 1);
}

double cuff_pump_drive(const struct cuff_model *model, double share)
{
    return mix(model->inflate_threshold, 1, clamp(share, 0, 1));
}

static double assist_drive(const struct cuff_model *model, double sensor_mmhg)
{
    return model->bleed_assist * (sensor_mmhg / CUFF_RATED_MMHG - 1);
}

// Above the threshold, opening = least + (1 - least) lift^power, as lift goes from 0 to 1.
// Just below it a pulsed valve lifts in some periods only, so the opening falls straight to 0.
double cuff_bleed_opening(const struct cuff_model *model, double drive, double sensor_mmhg)
{
    double excess = drive + assist_drive(model, sensor_mmhg) - model->bleed_threshold;
    if (excess <= 0)
        return model->bleed_least * clamp(1 + excess / PULSE_STEP_DRIVE, 0, 1);
    double lift = clamp(excess / (model->bleed_full - model->bleed_threshold), 0, 1);
    return mix(model->bleed_least, 1, pow(lift, model->bleed_power));
}

double cuff_bleed_drive(const struct cuff_model *model, double opening, double sensor_mmhg)
{
    if (opening >= 1)
        return 1;
    double threshold = model->bleed_threshold - assist_drive(model, sensor_mmhg);
    if (opening < model->bleed_least)
        return threshold - PULSE_STEP_DRIVE * (1 - opening / model->bleed_least);
    double lift = (opening - model->bleed_least) / (1 - model->bleed_least);
    if (model->bleed_power != 1)
        lift = pow(lift, 1 / model->bleed_power);
    return threshold + lift * (model->bleed_full - model->bleed_threshold);
}

double cuff_most_flow(const struct cuff_model *model, enum cuff_path path, double bladder_mmhg)
{
    if (path == CUFF_BY_PUMP) // flow = inflate - droop (B + hose flow)
        return cuff_full_pump_flow(model, bladder_mmhg) /
               (1 + clamp(model->inflate_droop_per_s, 0, INFINITY) * model->hose_s);
    double rated_mmhg_s = 0;
    if (path != CUFF_BY_DUMP)
        rated_mmhg_s += model->bleed_mmhg_s;
    if (path != CUFF_BY_BLEED)
        rated_mmhg_s += model->dump_mmhg_s;
    // flow^2 = k (B - hose flow), with k = rated^2 / 100
    double k = square(rated_mmhg_s) / CUFF_RATED_MMHG;
    double half = k * model->hose_s / 2;
    return sqrt(square(half) + k * clamp(bladder_mmhg, 0, INFINITY)) - half;
}

double cuff_most_rate(const struct cuff_model *model, enum cuff_path path, double bladder_mmhg)
{
    return cuff_most_flow(model, path, bladder_mmhg) * cuff_stiffness(model, bladder_mmhg) *
           (1 - model->cooling_share);
}

double cuff_settling_s(const struct cuff_model *model)
{
    if (model->cooling_share < NOTICEABLE_COOLING)
        return 0;
    return SETTLING_LAGS * model->cooling_s;
}
