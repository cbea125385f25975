// The subjects that a protocol lists, and what a cohort shares with them.
#ifndef PROTOCOLS_SUBJECTS_H
#define PROTOCOLS_SUBJECTS_H

#include "common/config.h"
#include "protocols/plan.h"

// What a protocol may ask for, in mmHg. The rig's own limits come later.
#define LOWEST_DBP 10
#define HIGHEST_SBP 350
#define LEAST_PULSE_PRESSURE 5
#define SLOWEST_PULSE_BPM 30
#define FASTEST_PULSE_BPM 300
#define OLDEST_YEARS 110

void read_subjects(struct plan *plan, struct section root);
// Rhythm, changes, motion and tonometer.
void read_conditions(const struct plan *plan, struct subject *subject, struct section section);
// Adds a subject, with its id, its file stem, its own seed and what that draws.
void plan_add_subject(struct plan *plan, const struct subject *subject, const char *id);
// Fails the protocol if two would share a recording's name.
void check_subjects_distinct(const struct plan *plan, struct section root);

#endif
