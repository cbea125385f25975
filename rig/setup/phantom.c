// Reads phantom files.
#include "rig/setup/phantom.h"

#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"
#include "daq/twin/part_keys.h"
#include "pump/model_file.h"

json_t *tube_model_json(const struct tube_model *model)
{
    json_t *json = json_object();
    json_put_number(json, "gain", model->gain);
    json_put_number(json, "linearity", model->linearity);
    return json;
}

void calibration_read(struct calibration *calibration, struct section section)
{
    calibration->slope = config_number(section, "slope", calibration->slope, 0.5, 2);
    calibration->offset = config_number(section, "offset", calibration->offset, -100, 100);
    config_text(section, "date", NULL);
    config_number(section, "uncertainty", NO_DEFAULT, 0, 100);
    config_number(section, "r", NO_DEFAULT, -1, 1);
    config_number(section, "hysteresis", NO_DEFAULT, 0, 100);
}

static void read_models(struct phantom *phantom, struct section models)
{
    phantom->has_pump = config_has(models, "pump");
    phantom->has_cuff = config_has(models, "cuff");
    phantom->has_tube = config_has(models, "tube");
    if (phantom->has_pump)
        model_read(&phantom->pump, config_section(models, "pump"));
    if (phantom->has_cuff)
        cuff_model_read(&phantom->cuff, config_section(models, "cuff"));
    if (phantom->has_tube) {
        struct section tube = config_section(models, "tube");
        config_require(tube, "gain");
        phantom->tube.gain = config_number(tube, "gain", 1, 0, 1);
        phantom->tube.linearity = config_number(tube, "linearity", 1, -1e6, 1e6);
    }
}

// Takes over `text`.
static bool phantom_parse(struct phantom *phantom, const char *name, char *text,
                          struct error *error)
{
    static const char *const remarks[] = {"name", "date", "bench"};
    static const char *const parts[] = {"motor",   "circuit", "catheter", "cuff",
                                        "sensors", "artery",  "tissue"};
    phantom_free(phantom);
    *phantom = (struct phantom){.text = text, .twin = twin_defaults()};
    struct config *config = text ? config_parse(name, text, error) : NULL;
    if (!config)
        return false;
    struct section root = config_root(config);
    phantom->used = json_incref(root.used);
    for (size_t i = 0; i < COUNT_OF(remarks); i++)
        config_text(root, remarks[i], NULL);
    read_models(phantom, config_section(root, "model"));
    phantom->has_catheter = config_has(config_section(root, "catheter"), "natural_hz");
    twin_read_parts(&phantom->twin, root);
    for (size_t i = 0; i < COUNT_OF(parts); i++) // defaults are not measurements
        if (!config_has(root, parts[i]))
            json_object_del(root.used, parts[i]);
    for (size_t i = 0; config_has(root, "calibration") && i < PRESSURE_CHANNEL_COUNT; i++)
        if (config_has(config_section(root, "calibration"), channel_labels[i]))
            calibration_read(
                &(struct calibration){1, 0},
                config_section(config_section(root, "calibration"), channel_labels[i]));
    if (config_has(root, "measured"))
        config_free_form(config_section(root, "measured"));
    for (size_t i = 0, count = config_count(root, "assumed", 100); i < count; i++)
        config_item_text(root, "assumed", i);
    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

bool phantom_load(struct phantom *phantom, const char *path, struct error *error)
{
    return phantom_parse(phantom, path, file_read_text(path, MEBIBYTE, error), error);
}

bool phantom_from_json(struct phantom *phantom, const json_t *tree, struct error *error)
{
    return phantom_parse(phantom, "what was measured of the bench", config_format(tree), error);
}

json_t *phantom_json(const struct phantom *phantom)
{
    return phantom->used ? json_deep_copy(phantom->used)
                         : json_pack("{s:i}", "format", CONFIG_FORMAT);
}

void phantom_free(struct phantom *phantom)
{
    free(phantom->text);
    json_decref(phantom->used);
    *phantom = (struct phantom){0};
}
