// The parsed document beneath the getters of config.h.
#ifndef COMMON_CONFIG_DOCUMENT_H
#define COMMON_CONFIG_DOCUMENT_H

#include "common/config.h"

#include <yaml.h>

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
yaml_node_pair_t *config_find(struct section section, const char *key);
void config_fail_at(struct config *config, size_t line, const char *key, const char *message);

#endif
