// The phantom file's `cuff` section: the measured cuff, as the parts that a twin is built from.
#ifndef RIG_CHARACTERISE_CUFF_PARTS_H
#define RIG_CHARACTERISE_CUFF_PARTS_H

#include "rig/characterise/state.h"

// `cuff_ml` is as scale_cuff_ml()'s. A later call rescales them. The leak is the caller's to set.
void cuff_parts_set(struct characterisation *job, double cuff_ml);
// Whether it takes much more air for each mmHg at low pressure than a rigid volume would.
bool cuff_is_slack(const struct cuff_model *model);

#endif
