// A YAML file that is being read. The getters are in config.h.
#ifndef COMMON_CONFIG_DOCUMENT_H
#define COMMON_CONFIG_DOCUMENT_H

#include "common/error.h"

struct config;

// NULL if it is not YAML, or is past a limit.
struct config *config_load(const char *path, struct error *error);
struct config *config_parse(const char *name, const char *text, struct error *error);
// False if a getter failed or a key was never read.
bool config_finish(struct config *config, struct error *error);
// Accepts NULL.
void config_free(struct config *config);

#endif
