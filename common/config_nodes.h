// The parsed document beneath the getters of config.h. Nodes go by libyaml's indexes, from 1.
#ifndef COMMON_CONFIG_NODES_H
#define COMMON_CONFIG_NODES_H

#include "common/error.h"
#include "common/settings.h"

#include <yaml.h>

enum { CONFIG_MOST_KEYS = 200 }; // in one mapping

struct asked_key {
    int mapping;
    const char *key;
};

struct config {
    char *name;
    yaml_document_t document;
    bool *visited; // by node: a mapping that was entered, or a key that was read
    struct asked_key *asked;
    size_t asked_count;
    struct settings *used;
    bool failed;
    bool only_missing; // a misspelt key would explain the error better
    struct error error;
};

yaml_node_t *config_node(struct config *config, int index);
// NULL unless the node is a scalar.
const char *config_scalar(struct config *config, int index);
size_t config_line(struct config *config, int index);
// Finds a key, merged mappings included, and marks it as read.
yaml_node_pair_t *config_find(struct config *config, int mapping, const char *key);
void config_fail_at(struct config *config, size_t line, const char *key, const char *message);

#endif
