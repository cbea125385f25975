// Whether a record holds enough, and good enough, for anything under test to be judged on it.
#ifndef REPORTS_SCORE_EVIDENCE_H
#define REPORTS_SCORE_EVIDENCE_H

#include "reports/record/record.h"

// Fills in the judgement's rig checks, its objections and the reference's uncertainty. A record
// that does not score readings gets none.
void evidence_check(struct judgement *judgement, const struct record *record, struct pool *pool);

#endif
