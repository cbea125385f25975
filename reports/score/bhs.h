// The British Hypertension Society's grades (O'Brien and others, 1993).
#ifndef REPORTS_SCORE_BHS_H
#define REPORTS_SCORE_BHS_H

#include "reports/record/score.h"

// Reports give it whether or not it is asked for.
enum grade bhs_grade(const struct agreement *agreement);

#endif
