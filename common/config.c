// The getters of the checked YAML reader.
#include "common/config.h"

#include "common/config_document.h"
#include "common/file.h"
#include "common/text.h"

#include <stdarg.h>

enum { LONGEST_TEXT = 2000, LONGEST_FREE_LIST = 1000 };

bool config_failed(struct section section)
{
    return section.config->failed;
}

const char *config_name(struct section section)
{
    return section.config->name;
}

void config_fail(struct section section, const char *key, const char *format, ...)
{
    struct error message;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);
    const yaml_node_pair_t *pair = key ? config_find(section, key) : NULL;
    config_fail_at(section.config, pair ? config_line(section.config, pair->key) : section.line,
                   key, message.text);
}

static int value_of(struct section section, const char *key)
{
    const yaml_node_pair_t *pair = config_find(section, key);
    return pair ? pair->value : 0;
}

static enum config_shape shape_of(struct config *config, int index)
{
    const yaml_node_t *node = config_node(config, index);
    if (!node)
        return CONFIG_ABSENT;
    return node->type == YAML_SCALAR_NODE     ? CONFIG_SCALAR
           : node->type == YAML_SEQUENCE_NODE ? CONFIG_LIST
                                              : CONFIG_MAPPING;
}

enum config_shape config_shape(struct section section, const char *key)
{
    return shape_of(section.config, value_of(section, key));
}

bool config_has(struct section section, const char *key)
{
    return value_of(section, key) != 0;
}

void config_require(struct section section, const char *key)
{
    if (config_has(section, key) || config_failed(section))
        return;
    config_fail(section, key, "this key is required here; add it");
    section.config->only_missing = true;
}

static struct section enter(struct section parent, const char *key, int node, json_t *used)
{
    struct section child = {parent.config, node,
                            node ? config_line(parent.config, node) : parent.line, used};
    if (node && shape_of(parent.config, node) != CONFIG_MAPPING) {
        if (!text_equal(config_scalar(parent.config, node), ""))
            config_fail_at(parent.config, child.line, key,
                           "expected keys and values; write {key: value}");
        child.node = 0;
    }
    return child;
}

struct section config_root(struct config *config)
{
    struct section root = {config, 0, 1, config->used};
    root = enter(root, NULL, config_node(config, 1) ? 1 : 0, config->used);
    if (!config_has(root, "format") && !config->failed) {
        config_fail(root, "format", "this key is required; start the file with 'format: %d'",
                    CONFIG_FORMAT);
        config->only_missing = true;
    }
    if (config_whole(root, "format", CONFIG_FORMAT, 1, 1000) > CONFIG_FORMAT)
        config_fail(root, "format", "this pulserig reads format %d; install a later release",
                    CONFIG_FORMAT);
    return root;
}

struct section config_section(struct section section, const char *key)
{
    return enter(section, key, value_of(section, key), json_put_object(section.used, key));
}

// NULL if the key is absent or holds more than one value.
static const char *scalar_of(struct section section, const char *key)
{
    int node = value_of(section, key);
    const char *text = config_scalar(section.config, node);
    if (node && !text)
        config_fail(section, key, "expected a single value; remove the brackets, or quote them");
    if (text && strlen(text) > LONGEST_TEXT)
        config_fail(section, key, "longer than the limit of %d bytes; shorten it", LONGEST_TEXT);
    return text;
}

static double number_in(struct section section, const char *key, const char *text, double low,
                        double high)
{
    double value = low;
    char *end = NULL;
    if (text && text_starts(text, "0x"))
        value = (double)strtoul(text, &end, 16);
    if (!text || (end ? *end != '\0' : !text_number(text, &value)))
        config_fail(section, key,
                    "'%.40s' is not a number; write digits with a decimal point and no unit",
                    text ? text : "...");
    else if (value < low || value > high)
        config_fail(section, key, "%.40s is out of range; give a value from %.10g to %.10g", text,
                    low, high);
    else
        return value;
    return low;
}

static json_t *number_json(double value)
{
    return value == floor(value) && fabs(value) < 1e15 ? json_integer((json_int_t)value)
                                                       : json_real(value);
}

double config_number(struct section section, const char *key, double fallback, double low,
                     double high)
{
    const char *text = scalar_of(section, key);
    double value = text ? number_in(section, key, text, low, high) : fallback;
    if (isfinite(value))
        json_object_set_new(section.used, key, number_json(value));
    return value;
}

double config_added_number(struct section section, const char *key, double fallback, double low,
                           double high)
{
    double value = config_number(section, key, NO_DEFAULT, low, high);
    return isnan(value) ? fallback : value;
}

unsigned config_whole(struct section section, const char *key, unsigned fallback, unsigned low,
                      unsigned high)
{
    double value = config_number(section, key, fallback, low, high);
    if (value != floor(value))
        config_fail(section, key, "%g has a fraction; give a whole number", value);
    return (unsigned)value;
}

bool config_flag(struct section section, const char *key, bool fallback)
{
    static const char *const yes[] = {"true", "yes", "on", NULL};
    static const char *const no[] = {"false", "no", "off", NULL};
    const char *text = scalar_of(section, key);
    bool value = text ? text_alike_any(yes, text) : fallback;
    if (text && !value && !text_alike_any(no, text))
        config_fail(section, key, "'%.40s' is not a choice; write true or false", text);
    json_object_set_new(section.used, key, json_boolean(value));
    return value;
}

const char *config_text(struct section section, const char *key, const char *fallback)
{
    const char *text = scalar_of(section, key);
    if (!text && !fallback)
        return NULL;
    json_put_text(section.used, key, text ? text : fallback);
    return json_text(json_object_get(section.used, key));
}

const char *config_path(struct section section, const char *key)
{
    const char *name = scalar_of(section, key);
    if (!name)
        return NULL;
    char *path = path_beside(config_name(section), name);
    for (char *slash; !file_exists(path) && (slash = strchr(path, '\\'));)
        *slash = '/'; // as typed on Windows
    if (!file_exists(path))
        config_fail(section, key, "%s does not exist; give the path relative to this file", path);
    char *absolute = path_absolute(path);
    json_put_text(section.used, key, absolute);
    free(absolute);
    free(path);
    return json_text(json_object_get(section.used, key));
}

static int choice_in(struct section section, const char *key, const char *text,
                     const char *const names[])
{
    int index = text_find(names, text);
    if (index >= 0)
        return index;
    struct buffer list = {0};
    for (size_t i = 0; names[i]; i++)
        buffer_printf(&list, "%s%s", i ? ", " : "", names[i]);
    config_fail(section, key, "'%.40s' is not a choice; use one of: %s", text ? text : "...",
                list.text);
    free(list.text);
    return 0;
}

int config_choice(struct section section, const char *key, const char *const names[], int fallback)
{
    if (fallback < 0)
        config_require(section, key);
    return choice_in(section, key, config_text(section, key, names[fallback < 0 ? 0 : fallback]),
                     names);
}

size_t config_count(struct section section, const char *key, size_t most)
{
    int index = value_of(section, key);
    const yaml_node_t *node = config_node(section.config, index);
    if (!node || node->type != YAML_SEQUENCE_NODE)
        return node && !text_equal(config_scalar(section.config, index), "");
    size_t count = (size_t)(node->data.sequence.items.top - node->data.sequence.items.start);
    if (count <= most)
        return count;
    config_fail(section, key, "%zu entries are past the limit of %zu; remove some", count, most);
    return 0;
}

static int item_of(struct section section, const char *key, size_t index)
{
    int value = value_of(section, key);
    const yaml_node_t *node = config_node(section.config, value);
    return node && node->type == YAML_SEQUENCE_NODE ? node->data.sequence.items.start[index]
                                                    : value;
}

static json_t *use_item(struct section section, const char *key, json_t *value)
{
    json_array_append_new(json_put_array(section.used, key), value);
    return value;
}

struct section config_item(struct section section, const char *key, size_t index)
{
    return enter(section, key, item_of(section, key, index), use_item(section, key, json_object()));
}

const char *config_item_text(struct section section, const char *key, size_t index)
{
    const char *text = config_scalar(section.config, item_of(section, key, index));
    return text ? json_text(use_item(section, key, json_printf("%s", text))) : NULL;
}

unsigned config_choices(struct section section, const char *key, const char *const names[],
                        unsigned fallback)
{
    unsigned chosen = config_has(section, key) ? 0 : fallback;
    for (size_t i = 0, count = config_count(section, key, 32); i < count; i++)
        chosen |= 1U << choice_in(section, key,
                                  config_scalar(section.config, item_of(section, key, i)), names);
    json_put_array(section.used, key);
    for (unsigned i = 0; names[i]; i++)
        if (chosen & 1U << i)
            use_item(section, key, json_string(names[i]));
    return chosen;
}

size_t config_numbers(struct section section, const char *key, double *values, size_t most,
                      double low, double high)
{
    size_t count = config_count(section, key, most);
    for (size_t i = 0; i < count; i++) {
        values[i] = number_in(section, key, config_scalar(section.config, item_of(section, key, i)),
                              low, high);
        use_item(section, key, number_json(values[i]));
    }
    return count;
}

json_t *config_free_form(struct section section)
{
    const yaml_node_t *node = config_node(section.config, section.node);
    if (!node)
        return section.used;
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++) {
        const char *key = config_scalar(section.config, pair->key);
        if (!key)
            config_fail(section, NULL, "a key must be a plain word; check the brackets");
        else if (config_shape(section, key) != CONFIG_LIST)
            config_text(section, key, NULL);
        else
            for (size_t i = 0, count = config_count(section, key, LONGEST_FREE_LIST); i < count;
                 i++)
                if (!config_item_text(section, key, i))
                    config_fail(section, key, "expected a list of plain values; flatten it");
    }
    return section.used;
}
