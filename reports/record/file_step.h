// Steps and their charts in results.json.
#ifndef REPORTS_RECORD_FILE_STEP_H
#define REPORTS_RECORD_FILE_STEP_H

#include "common/codec.h"
#include "reports/record/step.h"

void code_step(struct codec codec, struct step *step);

#endif
