// A tree of settings is a JSON value under another type.
#include "common/settings.h"

#include "common/json.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>
#include <yaml.h>

#define LARGEST_WHOLE 1e15 // every whole number up to this is exact in a double

struct settings *settings_new(void)
{
    return json_as_settings(json_object());
}

struct settings *settings_share(struct settings *settings)
{
    return json_as_settings(json_incref(json_of_settings(settings)));
}

struct settings *settings_copy(const struct settings *settings)
{
    return json_as_settings(json_deep_copy(json_of_settings(settings)));
}

void settings_free(struct settings *settings)
{
    json_decref(json_of_settings(settings));
}

struct settings *settings_section(struct settings *parent, const char *key)
{
    return json_as_settings(json_put_object(json_of_settings(parent), key));
}

void settings_put(struct settings *parent, const char *key, struct settings *child)
{
    json_object_set(json_of_settings(parent), key, json_of_settings(child));
}

void settings_put_same(struct settings *to, const struct settings *from, const char *key)
{
    json_object_set(json_of_settings(to), key, json_object_get(json_of_settings(from), key));
}

void settings_put_number(struct settings *parent, const char *key, double value)
{
    json_put_number(json_of_settings(parent), key, value);
}

static json_t *exact_number(double value)
{
    if (value == floor(value) && fabs(value) < LARGEST_WHOLE)
        return json_integer((json_int_t)value);
    return json_real(value);
}

void settings_put_exact(struct settings *parent, const char *key, double value)
{
    json_object_set_new(json_of_settings(parent), key, exact_number(value));
}

void settings_put_flag(struct settings *parent, const char *key, bool flag)
{
    json_object_set_new(json_of_settings(parent), key, json_boolean(flag));
}

void settings_put_count(struct settings *parent, const char *key, size_t count)
{
    json_put_count(json_of_settings(parent), key, count);
}

void settings_put_numbers(struct settings *parent, const char *key, const double *values,
                          size_t count)
{
    json_object_set_new(json_of_settings(parent), key, json_series(values, count));
}

const char *settings_put_text(struct settings *parent, const char *key, const char *text)
{
    json_put_text(json_of_settings(parent), key, text);
    return json_text(json_object_get(json_of_settings(parent), key));
}

void settings_remove(struct settings *parent, const char *key)
{
    json_object_del(json_of_settings(parent), key);
}

// ---- Lists ----

void settings_put_list(struct settings *parent, const char *key)
{
    json_object_set_new(json_of_settings(parent), key, json_array());
}

// Takes over `item`. NULL if there is no parent.
static json_t *append(struct settings *parent, const char *key, json_t *item)
{
    if (json_array_append_new(json_put_array(json_of_settings(parent), key), item) != 0)
        return NULL;
    return item;
}

struct settings *settings_append_section(struct settings *parent, const char *key)
{
    return json_as_settings(append(parent, key, json_object()));
}

const char *settings_append_text(struct settings *parent, const char *key, const char *text)
{
    return json_text(append(parent, key, json_printf("%s", text)));
}

void settings_append_exact(struct settings *parent, const char *key, double value)
{
    append(parent, key, exact_number(value));
}

// ---- As YAML ----

static int add_node(yaml_document_t *document, json_t *tree);

static int add_scalar(yaml_document_t *document, const char *text)
{
    return yaml_document_add_scalar(document, NULL, (const yaml_char_t *)text, -1,
                                    YAML_ANY_SCALAR_STYLE);
}

static int add_mapping(yaml_document_t *document, json_t *object)
{
    int mapping = yaml_document_add_mapping(document, NULL, YAML_BLOCK_MAPPING_STYLE);
    const char *key;
    json_t *member;
    json_object_foreach (object, key, member) {
        int name = add_scalar(document, key);
        yaml_document_append_mapping_pair(document, mapping, name, add_node(document, member));
    }
    return mapping;
}

static int add_sequence(yaml_document_t *document, json_t *array)
{
    yaml_sequence_style_t style = YAML_FLOW_SEQUENCE_STYLE;
    if (json_is_object(json_array_get(array, 0)))
        style = YAML_BLOCK_SEQUENCE_STYLE;
    int sequence = yaml_document_add_sequence(document, NULL, style);
    size_t index;
    json_t *item;
    json_array_foreach (array, index, item)
        yaml_document_append_sequence_item(document, sequence, add_node(document, item));
    return sequence;
}

// Returns libyaml's index of the new node.
static int add_node(yaml_document_t *document, json_t *tree)
{
    if (json_is_object(tree))
        return add_mapping(document, tree);
    if (json_is_array(tree))
        return add_sequence(document, tree);
    if (json_is_string(tree))
        return add_scalar(document, json_text(tree));
    // Numbers and flags are spelt alike in both languages.
    char *text = json_format(tree, false);
    int node = add_scalar(document, text_trim(text));
    free(text);
    return node;
}

static int collect(void *buffer, unsigned char *bytes, size_t size)
{
    buffer_add(buffer, (const char *)bytes, size);
    return 1;
}

char *settings_format(const struct settings *settings)
{
    enum { LINE_WIDTH = 100 };
    yaml_document_t document;
    yaml_document_initialize(&document, NULL, NULL, NULL, 1, 1);
    add_node(&document, json_of_settings(settings));

    struct buffer buffer = {0};
    buffer_put(&buffer, "");
    yaml_emitter_t emitter;
    yaml_emitter_initialize(&emitter);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, LINE_WIDTH);
    yaml_emitter_set_output(&emitter, collect, &buffer);
    yaml_emitter_dump(&emitter, &document); // frees the document
    yaml_emitter_delete(&emitter);
    return buffer.text;
}

// ---- As a hash ----

static void remove_path(json_t *tree, const char *path)
{
    for (size_t i = 0; i < json_array_size(tree); i++)
        remove_path(json_array_get(tree, i), path);
    if (!json_is_object(tree))
        return;
    size_t length = strcspn(path, ".");
    char *key = text_printf("%.*s", (int)length, path);
    if (path[length])
        remove_path(json_object_get(tree, key), path + length + 1);
    else
        json_object_del(tree, key);
    free(key);
}

struct hash settings_digest(const struct settings *settings, const char *const exempt[])
{
    json_t *copy = json_deep_copy(json_of_settings(settings));
    for (size_t i = 0; exempt[i]; i++)
        remove_path(copy, exempt[i]);
    char *text = json_dumps(copy, JSON_SORT_KEYS | JSON_REAL_PRECISION(JSON_DIGITS));
    struct hash hash = hash_bytes(text ? text : "", text ? strlen(text) : 0);
    free(text);
    json_decref(copy);
    return hash;
}
