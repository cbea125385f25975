// Reads a protocol, with its estimators and criteria checked by the folders that know them.
#ifndef RIG_RUN_PROTOCOL_H
#define RIG_RUN_PROTOCOL_H

#include "protocols/plan_file.h"
#include "rig/setup/rig_file.h"

// `name` is a file, or a shipped protocol. After either, whatever it returned, call plan_free().
bool protocol_load(struct plan *plan, const char *name, const struct plan_overrides *overrides,
                   struct error *error);
// Takes over `config`, which may be NULL if it failed to load.
bool protocol_read(struct plan *plan, struct config *config, const struct plan_overrides *overrides,
                   struct error *error);

// As rig_load(), for the purpose that this plan gives it.
bool protocol_load_rig(struct rig *rig, const char *name, const struct plan *plan,
                       struct error *error);

void protocol_print_notes(const struct plan *plan);

#endif
