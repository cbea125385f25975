// Finds keys in a parsed document, and marks them as read.
#include "common/config_nodes.h"

#include "common/memory.h"
#include "common/text.h"

enum { MOST_MERGES = 8 }; // deep; it also ends a mapping that merges itself

yaml_node_t *config_node(struct config *config, int index)
{
    return yaml_document_get_node(&config->document, index);
}

const char *config_scalar(struct config *config, int index)
{
    const yaml_node_t *node = config_node(config, index);
    if (!node || node->type != YAML_SCALAR_NODE)
        return NULL;
    return (const char *)node->data.scalar.value;
}

size_t config_line(struct config *config, int index)
{
    const yaml_node_t *node = config_node(config, index);
    return node ? node->start_mark.line + 1 : 1;
}

void config_fail_at(struct config *config, size_t line, const char *key, const char *message)
{
    if (config->failed)
        return;
    config->failed = true;
    if (key)
        error_set(&config->error, "%s:%zu: %.80s: %s", config->name, line, key, message);
    else
        error_set(&config->error, "%s:%zu: %s", config->name, line, message);
}

static void check_keys(struct config *config, const yaml_node_t *mapping)
{
    const yaml_node_pair_t *first = mapping->data.mapping.pairs.start;
    for (const yaml_node_pair_t *pair = first;
         pair < mapping->data.mapping.pairs.top && !config->failed; pair++) {
        const char *key = config_scalar(config, pair->key);
        size_t line = config_line(config, pair->key);
        if (!key)
            config_fail_at(config, line, NULL, "a key must be a plain word; check the brackets");
        if (pair - first >= CONFIG_MOST_KEYS)
            config_fail_at(config, line, NULL,
                           "past the limit of 200 keys in a mapping; remove some");
        for (const yaml_node_pair_t *earlier = first; earlier < pair; earlier++) {
            if (!text_equal(key, config_scalar(config, earlier->key)))
                continue;
            struct error message;
            error_set(&message, "repeated key, first given on line %zu; keep one of them",
                      config_line(config, earlier->key));
            config_fail_at(config, line, key, message.text);
        }
    }
}

// A mapping's own key stands before one that it merges with "<<".
static yaml_node_pair_t *find_in(struct config *config, int index, const char *key, int merges)
{
    const yaml_node_t *mapping = config_node(config, index);
    if (!mapping || mapping->type != YAML_MAPPING_NODE || merges > MOST_MERGES)
        return NULL;
    if (!config->visited[index])
        check_keys(config, mapping);
    config->visited[index] = true;
    yaml_node_pair_t *own = NULL;
    yaml_node_pair_t *merged = NULL;
    for (yaml_node_pair_t *pair = mapping->data.mapping.pairs.start;
         pair < mapping->data.mapping.pairs.top && !(config->failed && !config->only_missing);
         pair++) {
        const char *name = config_scalar(config, pair->key);
        if (text_equal(name, key)) {
            own = pair;
            config->visited[pair->key] = true;
        } else if (text_equal(name, "<<") &&
                   config_node(config, pair->value)->type == YAML_MAPPING_NODE) {
            merged = find_in(config, pair->value, key, merges + 1);
            config->visited[pair->key] = true;
        }
    }
    return own ? own : merged;
}

yaml_node_pair_t *config_find(struct config *config, int mapping, const char *key)
{
    if (!mapping)
        return NULL;
    config->asked = memory_grow(config->asked, config->asked_count, sizeof *config->asked);
    config->asked[config->asked_count++] = (struct asked_key){mapping, key};
    return find_in(config, mapping, key, 0);
}
