// The getters of the checked YAML reader.
#include "common/config.h"

#include "common/config_nodes.h"
#include "common/file.h"
#include "common/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Far above any honest use; they only bound the work that a file can cause.
enum { LONGEST_TEXT = 2000, LONGEST_FREE_LIST = 1000, LATEST_CONCEIVABLE_FORMAT = 1000 };
enum { MOST_CHOICES = 32 }; // the bits of an unsigned

bool config_failed(struct section section)
{
    return section.config->failed;
}

const char *config_name(struct section section)
{
    return section.config->name;
}

static size_t line_of(struct section section, const char *key)
{
    if (!key)
        return section.line;
    const yaml_node_pair_t *pair = config_find(section.config, section.node, key);
    if (!pair)
        return section.line;
    return config_line(section.config, pair->key);
}

void config_fail(struct section section, const char *key, const char *format, ...)
{
    struct error message;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message.text, sizeof message.text, format, arguments);
    va_end(arguments);
    config_fail_at(section.config, line_of(section, key), key, message.text);
}

// ---- Keys and sections ----

// libyaml's index of the key's value; 0 if the key is absent.
static int value_of(struct section section, const char *key)
{
    const yaml_node_pair_t *pair = config_find(section.config, section.node, key);
    return pair ? pair->value : 0;
}

static enum config_shape shape_of(struct config *config, int index)
{
    const yaml_node_t *node = config_node(config, index);
    if (!node)
        return CONFIG_ABSENT;
    if (node->type == YAML_SCALAR_NODE)
        return CONFIG_SCALAR;
    if (node->type == YAML_SEQUENCE_NODE)
        return CONFIG_LIST;
    return CONFIG_MAPPING;
}

// As in "key:" with nothing after it.
static bool is_blank(struct config *config, int index)
{
    return text_equal(config_scalar(config, index), "");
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

static struct section enter(struct section parent, const char *key, int node, struct settings *used)
{
    struct section child = {.config = parent.config, .line = parent.line, .used = used};
    if (!node)
        return child;
    child.line = config_line(parent.config, node);
    if (shape_of(parent.config, node) == CONFIG_MAPPING)
        child.node = node;
    else if (!is_blank(parent.config, node))
        config_fail_at(parent.config, child.line, key,
                       "expected keys and values; write {key: value}");
    return child;
}

struct section config_root(struct config *config)
{
    // The root is libyaml's first node, which an empty file lacks.
    int node = config_node(config, 1) ? 1 : 0;
    struct section root =
        enter((struct section){.config = config, .line = 1}, NULL, node, config->used);
    if (!config_has(root, "format") && !config->failed) {
        config_fail(root, "format", "this key is required; start the file with 'format: %d'",
                    CONFIG_FORMAT);
        config->only_missing = true;
    }
    if (config_whole(root, "format", CONFIG_FORMAT, 1, LATEST_CONCEIVABLE_FORMAT) > CONFIG_FORMAT)
        config_fail(root, "format", "this pulserig reads format %d; install a later release",
                    CONFIG_FORMAT);
    return root;
}

struct section config_section(struct section section, const char *key)
{
    return enter(section, key, value_of(section, key), settings_section(section.used, key));
}

// ---- Single values ----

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

// Hexadecimal too, since that is how manuals give Modbus addresses.
static bool parse_number(const char *text, double *value)
{
    if (!text_starts(text, "0x"))
        return text_number(text, value);
    char *end;
    *value = (double)strtoul(text, &end, 16);
    return *end == '\0';
}

// After an error it gives `low`, so that the caller can read on with a value in range.
static double number_in(struct section section, const char *key, const char *text, double low,
                        double high)
{
    double value;
    if (!text || !parse_number(text, &value)) {
        config_fail(section, key,
                    "'%.40s' is not a number; write digits with a decimal point and no unit",
                    text_or(text, "..."));
        return low;
    }
    if (value < low || value > high) {
        config_fail(section, key, "%.40s is out of range; give a value from %.10g to %.10g", text,
                    low, high);
        return low;
    }
    return value;
}

double config_number(struct section section, const char *key, double fallback, double low,
                     double high)
{
    const char *text = scalar_of(section, key);
    double value = fallback;
    if (text)
        value = number_in(section, key, text, low, high);
    if (isfinite(value))
        settings_put_exact(section.used, key, value);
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
    bool value = fallback;
    if (text) {
        value = text_alike_any(yes, text);
        if (!value && !text_alike_any(no, text))
            config_fail(section, key, "'%.40s' is not a choice; write true or false", text);
    }
    settings_put_flag(section.used, key, value);
    return value;
}

const char *config_text(struct section section, const char *key, const char *fallback)
{
    const char *text = text_or(scalar_of(section, key), fallback);
    if (!text)
        return NULL;
    return settings_put_text(section.used, key, text);
}

// For a path that was typed on Windows. A backslash may also be part of a name, so it stops as
// soon as the file is found.
static void turn_backslashes(char *path)
{
    char *backslash = strchr(path, '\\');
    while (backslash && !file_exists(path)) {
        *backslash = '/';
        backslash = strchr(path, '\\');
    }
}

const char *config_path(struct section section, const char *key)
{
    const char *name = scalar_of(section, key);
    if (!name)
        return NULL;
    char *path = path_beside(config_name(section), name);
    turn_backslashes(path);
    if (!file_exists(path))
        config_fail(section, key, "%s does not exist; give the path relative to this file", path);
    char *absolute = path_absolute(path);
    const char *kept = settings_put_text(section.used, key, absolute);
    free(absolute);
    free(path);
    return kept;
}

static int choice_in(struct section section, const char *key, const char *text,
                     const char *const names[])
{
    int index = text_find(names, text);
    if (index >= 0)
        return index;
    struct buffer list = {0};
    for (size_t i = 0; names[i]; i++)
        buffer_put_item(&list, ", ", names[i]);
    config_fail(section, key, "'%.40s' is not a choice; use one of: %s", text_or(text, "..."),
                list.text);
    free(list.text);
    return 0;
}

int config_choice(struct section section, const char *key, const char *const names[], int fallback)
{
    if (fallback < 0) {
        config_require(section, key);
        fallback = 0;
    }
    return choice_in(section, key, config_text(section, key, names[fallback]), names);
}

int config_added_choice(struct section section, const char *key, const char *const names[])
{
    if (!config_has(section, key))
        return 0;
    return config_choice(section, key, names, 0);
}

// ---- Lists ----

size_t config_count(struct section section, const char *key, size_t most)
{
    int index = value_of(section, key);
    if (!index || is_blank(section.config, index))
        return 0;
    if (shape_of(section.config, index) != CONFIG_LIST)
        return 1;
    const yaml_node_t *node = config_node(section.config, index);
    size_t count = (size_t)(node->data.sequence.items.top - node->data.sequence.items.start);
    if (count <= most)
        return count;
    config_fail(section, key, "%zu entries are past the limit of %zu; remove some", count, most);
    return 0;
}

static int item_of(struct section section, const char *key, size_t index)
{
    int value = value_of(section, key);
    if (shape_of(section.config, value) != CONFIG_LIST)
        return value;
    return config_node(section.config, value)->data.sequence.items.start[index];
}

static const char *item_scalar(struct section section, const char *key, size_t index)
{
    return config_scalar(section.config, item_of(section, key, index));
}

struct section config_item(struct section section, const char *key, size_t index)
{
    return enter(section, key, item_of(section, key, index),
                 settings_append_section(section.used, key));
}

const char *config_item_text(struct section section, const char *key, size_t index)
{
    const char *text = item_scalar(section, key, index);
    if (!text)
        return NULL;
    return settings_append_text(section.used, key, text);
}

unsigned config_choices(struct section section, const char *key, const char *const names[],
                        unsigned fallback)
{
    unsigned chosen = config_has(section, key) ? 0 : fallback;
    size_t count = config_count(section, key, MOST_CHOICES);
    for (size_t i = 0; i < count; i++)
        chosen |= 1U << choice_in(section, key, item_scalar(section, key, i), names);

    settings_put_list(section.used, key);
    for (unsigned i = 0; names[i]; i++)
        if (chosen & 1U << i)
            settings_append_text(section.used, key, names[i]);
    return chosen;
}

size_t config_numbers(struct section section, const char *key, double *values, size_t most,
                      double low, double high)
{
    size_t count = config_count(section, key, most);
    for (size_t i = 0; i < count; i++) {
        values[i] = number_in(section, key, item_scalar(section, key, i), low, high);
        settings_append_exact(section.used, key, values[i]);
    }
    return count;
}

struct bounds config_bounds(struct section section, const char *key, struct bounds fallback,
                            double low, double high)
{
    if (!config_has(section, key))
        return fallback;
    double values[2] = {low, low};
    size_t count = config_numbers(section, key, values, 2, low, high);
    if (count == 1)
        values[1] = values[0];
    if (count == 0 || values[1] < values[0])
        config_fail(section, key, "give one number, or two as [LOW, HIGH]");
    return (struct bounds){.low = values[0], .high = values[1]};
}

// ---- Keys of the user's own ----

static struct named_value read_free_value(struct section section, const char *key,
                                          struct pool *pool)
{
    struct named_value value = {.name = pool_text(pool, key)};
    if (config_shape(section, key) != CONFIG_LIST) {
        value.text = pool_text(pool, config_text(section, key, NULL));
        return value;
    }
    size_t count = config_count(section, key, LONGEST_FREE_LIST);
    for (size_t i = 0; i < count; i++) {
        const char *text = config_item_text(section, key, i);
        if (text)
            texts_add(pool, &value.list, "%s", text);
        else
            config_fail(section, key, "expected a list of plain values; flatten it");
    }
    return value;
}

struct named_values config_free_form(struct section section, struct pool *pool)
{
    struct named_values values = {0};
    const yaml_node_t *node = config_node(section.config, section.node);
    if (!node)
        return values;
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++) {
        const char *key = config_scalar(section.config, pair->key);
        if (!key) {
            config_fail(section, NULL, "a key must be a plain word; check the brackets");
            continue;
        }
        struct named_value value = read_free_value(section, key, pool);
        if (value.text || value.list.count > 0) // an empty list is as good as no key
            *POOL_APPEND(pool, values.items, values.count) = value;
    }
    return values;
}
