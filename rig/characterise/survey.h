// Forwards to tables.h, for tests/rig/cuff.c.
#ifndef RIG_CHARACTERISE_SURVEY_H
#define RIG_CHARACTERISE_SURVEY_H

#include "rig/characterise/tables.h"

#endif
