// Escapes text.
#include "reports/views/markup.h"

// NULL for a byte that may stand as it is.
static const char *entity_for(char byte)
{
    switch (byte) {
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '&':
        return "&amp;";
    case '"':
        return "&quot;";
    case '\'':
        return "&#39;";
    default:
        return NULL;
    }
}

// XML allows neither control characters nor U+FFFE and U+FFFF, even escaped. Returns the length of
// one that starts here, or 0.
static size_t forbidden_length(const char *text)
{
    if (text_starts(text, "\xef\xbf\xbe") || text_starts(text, "\xef\xbf\xbf"))
        return 3;
    return (unsigned char)*text < ' ' && *text != '\n' && *text != '\t';
}

void markup_escape(struct buffer *out, const char *text)
{
    while (*text) {
        size_t forbidden = forbidden_length(text);
        if (forbidden > 0) {
            buffer_put(out, "\ufffd");
            text += forbidden;
            continue;
        }
        const char *entity = entity_for(*text);
        if (entity)
            buffer_put(out, entity);
        else
            buffer_add(out, text, 1);
        text++;
    }
}
