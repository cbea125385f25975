// An answer as one line of JSON, which is how another process gives it. docs/estimators.md has the
// keys.
#ifndef ESTIMATOR_HOST_WIRE_H
#define ESTIMATOR_HOST_WIRE_H

#include "estimator/host/answer.h"

// From what a program printed: one JSON object, alone or on the last line. Anything else gives a
// refusal that says what was wrong.
struct answer answer_parse(const char *text, size_t sample_count);
// Whether the text itself says "refused", and is not merely something that answer_parse() refuses.
bool answer_text_refuses(const char *text);
// For the caller to free.
char *answer_format(const struct answer *answer);

#endif
