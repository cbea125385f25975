// Users' text in HTML and XML.
#ifndef REPORTS_VIEWS_MARKUP_H
#define REPORTS_VIEWS_MARKUP_H

#include "common/text.h"

// Safe both between tags and in an attribute.
void markup_escape(struct buffer *out, const char *text);

#endif
