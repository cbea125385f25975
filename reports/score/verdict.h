// The one verdict, which every report and the exit code come from.
#ifndef REPORTS_SCORE_VERDICT_H
#define REPORTS_SCORE_VERDICT_H

#include "reports/record/record.h"

enum exit_code { EXIT_PASSED, EXIT_FAILED, EXIT_BAD_INPUT, EXIT_RIG_FAULT };

// A pure function of what was asked for and what happened: any judgement that the record holds
// already is not looked at. The result's parts are in `pool`, or in the record.
struct judgement verdict_judge(const struct record *record, struct pool *pool);
enum exit_code verdict_exit_code(enum verdict verdict);

#endif
