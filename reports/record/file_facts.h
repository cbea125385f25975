// What a record needs to know of its protocol and its rig.
#ifndef REPORTS_RECORD_FILE_FACTS_H
#define REPORTS_RECORD_FILE_FACTS_H

#include "reports/record/record.h"

// Each fills in the facts from the settings that the record holds. `name` is for errors.
bool read_protocol_facts(struct record *record, const char *name, struct error *error);
bool read_rig_facts(struct record *record, const char *name, struct error *error);

#endif
