// `pulserig tissue`: solves an arm, and writes its folder.
#ifndef RIG_ARM_STUDY_H
#define RIG_ARM_STUDY_H

#include "reports/score/verdict.h"

// `name` is an arm's file, or NULL for Lan's cylinder. `out` may be NULL.
enum exit_code arm_study(const char *name, const char *out);

#endif
