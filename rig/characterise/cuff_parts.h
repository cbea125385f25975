// The phantom file's `cuff` section: the measured cuff, as the parts that a twin is built from.
#ifndef RIG_CHARACTERISE_CUFF_PARTS_H
#define RIG_CHARACTERISE_CUFF_PARTS_H

#include "rig/characterise/survey.h"

// `ml_mmhg` turns the model's flows into mL/s. The leak is the caller's to set.
void survey_set_cuff_parts(struct survey *survey, const struct cuff_model *model, double ml_mmhg);
// Whether it takes much more air for each mmHg at low pressure than a rigid volume would.
bool cuff_is_slack(const struct cuff_model *model);

#endif
