// Scores, checks and the baseline in results.json.
#ifndef REPORTS_RECORD_FILE_SCORE_H
#define REPORTS_RECORD_FILE_SCORE_H

#include "common/codec.h"
#include "reports/record/record.h"

void code_score(struct codec codec, struct score *score);
void code_baseline(struct codec codec, struct baseline *baseline);
// The member `evidence` of the object that `owner` is at.
void code_evidence(struct codec owner, struct judgement *judgement);
// The member `checks` of the object that `owner` is at.
void code_checks(struct codec owner, struct checks *checks);

#endif
