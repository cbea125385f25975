// Reads phantom files, and builds them.
#include "rig/setup/phantom.h"

#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"
#include "daq/twin/part_keys.h"
#include "pump/model_file.h"

enum { MOST_ASSUMED = 100 }; // more than the twin has keys

struct calibration calibration_read(struct section section)
{
    struct calibration calibration;
    calibration.slope = config_number(section, "slope", 1, 0.5, 2);
    calibration.offset = config_number(section, "offset", 0, -100, 100);
    calibration.date = config_text(section, "date", NULL);
    // These are only for the report.
    config_number(section, "uncertainty", NO_DEFAULT, 0, 100);
    config_number(section, "r", NO_DEFAULT, -1, 1);
    config_number(section, "hysteresis", NO_DEFAULT, 0, 100);
    return calibration;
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

static void read_parts(struct phantom *phantom, struct section root)
{
    static const char *const parts[] = {"motor",   "circuit", "catheter", "cuff",
                                        "sensors", "artery",  "tissue"};
    phantom->has_catheter = config_has(config_section(root, "catheter"), "natural_hz");
    phantom->describes_cuff = config_has(root, "cuff");
    phantom->describes_artery = config_has(root, "artery");
    phantom->describes_tissue = config_has(root, "tissue");
    twin_read_parts(&phantom->twin, root);
    for (size_t i = 0; i < COUNT_OF(parts); i++) // defaults are not measurements
        if (!config_has(root, parts[i]))
            settings_remove(root.used, parts[i]);
}

static void read_calibrations(struct phantom *phantom, struct section all)
{
    for (enum channel channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++) {
        const char *label = channel_labels[channel];
        phantom->calibrated[channel] = config_has(all, label);
        if (phantom->calibrated[channel])
            phantom->calibrations[channel] = calibration_read(config_section(all, label));
    }
}

static double number_in(const struct texts *list, size_t index)
{
    double value;
    if (index < list->count && text_number(list->items[index], &value))
        return value;
    return NAN;
}

// Each is written as `KEY: [value, uncertainty]`.
static void read_measured(struct phantom *phantom, struct section section)
{
    struct named_values values = config_free_form(section, phantom->pool);
    for (size_t i = 0; i < values.count; i++)
        *POOL_APPEND(phantom->pool, phantom->measured, phantom->measured_count) =
            (struct measured_value){.key = values.items[i].name,
                                    .value = number_in(&values.items[i].list, 0),
                                    .uncertainty = number_in(&values.items[i].list, 1)};
}

static void read_assumed(struct phantom *phantom, struct section root)
{
    size_t count = config_count(root, "assumed", MOST_ASSUMED);
    for (size_t i = 0; i < count; i++) {
        const char *name = config_item_text(root, "assumed", i);
        if (name)
            texts_add(phantom->pool, &phantom->assumed, "%s", name);
    }
}

// Takes over `text`, which is NULL if the file could not be read.
static bool phantom_parse(struct phantom *phantom, const char *name, char *text,
                          struct error *error)
{
    phantom_free(phantom);
    if (!text)
        return false;
    *phantom = (struct phantom){.text = text, .pool = pool_new(), .twin = twin_defaults()};
    struct config *config = config_parse(name, text, error);
    if (!config)
        return false;

    struct section root = config_root(config);
    phantom->used = settings_share(root.used);
    config_text(root, "name", NULL);
    phantom->date = config_text(root, "date", NULL);
    config_text(root, "bench", NULL);
    phantom->unfit = config_text(root, "unfit", NULL);
    phantom->unreadable = config_has(root, "readable") && !config_flag(root, "readable", true);
    read_models(phantom, config_section(root, "model"));
    read_parts(phantom, root);
    if (config_has(root, "calibration"))
        read_calibrations(phantom, config_section(root, "calibration"));
    if (config_has(root, "measured"))
        read_measured(phantom, config_section(root, "measured"));
    if (config_has(root, "from_assumed"))
        read_measured(phantom, config_section(root, "from_assumed"));
    read_assumed(phantom, root);

    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

bool phantom_load(struct phantom *phantom, const char *path, struct error *error)
{
    return phantom_parse(phantom, path, file_read_text(path, MEBIBYTE, error), error);
}

bool phantom_from_settings(struct phantom *phantom, const struct settings *tree,
                           struct error *error)
{
    return phantom_parse(phantom, "what was measured of the bench", settings_format(tree), error);
}

bool phantom_copy(struct phantom *copy, const struct phantom *phantom, struct error *error)
{
    if (!phantom->used)
        return true;
    return phantom_from_settings(copy, phantom->used, error);
}

void phantom_free(struct phantom *phantom)
{
    free(phantom->text);
    settings_free(phantom->used);
    pool_free(phantom->pool);
    *phantom = (struct phantom){0};
}

struct measured_value phantom_measured(const struct phantom *phantom, const char *key)
{
    for (size_t i = 0; i < phantom->measured_count; i++)
        if (text_equal(phantom->measured[i].key, key))
            return phantom->measured[i];
    return (struct measured_value){.key = key, .value = NAN, .uncertainty = NAN};
}

// ---- Building one ----

struct settings *phantom_settings(const struct phantom *phantom)
{
    if (phantom->used)
        return settings_copy(phantom->used);
    struct settings *tree = settings_new();
    settings_put_count(tree, "format", CONFIG_FORMAT);
    return tree;
}

static struct settings *blank_model(struct settings *tree, const char *key)
{
    struct settings *blank = settings_new();
    settings_put(settings_section(tree, "model"), key, blank);
    settings_free(blank); // the tree has its own share
    return blank;
}

void phantom_put_pump(struct settings *tree, const struct pump_model *model)
{
    model_write(model, blank_model(tree, "pump"));
}

void phantom_put_cuff(struct settings *tree, const struct cuff_model *model)
{
    cuff_model_write(model, blank_model(tree, "cuff"));
}

void phantom_put_tube(struct settings *tree, const struct tube_model *model)
{
    struct settings *section = blank_model(tree, "tube");
    settings_put_number(section, "gain", model->gain);
    settings_put_number(section, "linearity", model->linearity);
}
