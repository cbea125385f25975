// UTF-8 strings.
#include "common/text.h"

#include "common/memory.h"
#include "common/units.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    SPARE_BYTES = 64, // holds the terminator, and saves a short string from growing at every step
    LONGEST_COMPARED = 48, // longer than any key or command
    MOST_EDITS = 2,        // in a misspelling; a plausible number
    SHORTEST_STEM = 3,     // letters that may stand for a longer name; likewise
};

// UTF-8. A character of n > 1 bytes starts with n ones and a zero, and goes on in bytes 10xxxxxx.
enum {
    FIRST_NON_ASCII = 0x80,
    FIRST_LEAD_OF_2 = 0xc0,
    FIRST_LEAD_OF_3 = 0xe0,
    FIRST_LEAD_OF_4 = 0xf0,
    LAST_LEAD = 0xf4,
    FIRST_SURROGATE = 0xd800, // UTF-16 keeps these for its pairs
    LAST_SURROGATE = 0xdfff,
    LAST_CODE_POINT = 0x10ffff,
};

static void buffer_reserve(struct buffer *buffer, size_t more)
{
    if (buffer->text && buffer->length + more < buffer->capacity)
        return;
    buffer->capacity = 2 * buffer->length + more + SPARE_BYTES;
    buffer->text = memory_resize(buffer->text, buffer->capacity, 1);
}

void buffer_add(struct buffer *buffer, const char *bytes, size_t length)
{
    buffer_reserve(buffer, length);
    memcpy(buffer->text + buffer->length, bytes, length);
    buffer->length += length;
    buffer->text[buffer->length] = '\0';
}

void buffer_put(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

__attribute__((format(printf, 2, 0))) static void
buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    buffer_reserve(buffer, length);
    vsnprintf(buffer->text + buffer->length, length + 1, format, again);
    buffer->length += length;
    va_end(again);
}

void buffer_put_item(struct buffer *buffer, const char *separator, const char *item)
{
    if (buffer->length > 0)
        buffer_put(buffer, separator);
    buffer_put(buffer, item);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

char *text_printf(const char *format, ...)
{
    struct buffer buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&buffer, format, arguments);
    va_end(arguments);
    return buffer.text;
}

char *text_copy(const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(memory_new(size, 1), text, size);
}

// 0 if no character starts with this byte.
static size_t length_by_lead(unsigned char lead)
{
    if (lead < FIRST_NON_ASCII)
        return 1;
    if (lead < FIRST_LEAD_OF_2 || lead > LAST_LEAD)
        return 0;
    if (lead < FIRST_LEAD_OF_3)
        return 2;
    if (lead < FIRST_LEAD_OF_4)
        return 3;
    return 4;
}

size_t text_character_length(const char *text)
{
    // A lower code would have fitted in fewer bytes, and only the shortest form is valid.
    static const uint32_t least_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    size_t length = length_by_lead(bytes[0]);
    if (length <= 1)
        return length;

    uint32_t code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        bool continues = (bytes[i] & 0xc0) == 0x80;
        if (!continues)
            return 0;
        code = (code << 6) | (bytes[i] & 0x3fU);
    }
    bool surrogate = code >= FIRST_SURROGATE && code <= LAST_SURROGATE;
    if (code < least_code[length] || code > LAST_CODE_POINT || surrogate)
        return 0;
    return length;
}

void text_store(char *to, size_t size, const char *from)
{
    size_t used = 0;
    while (*from) {
        const char *character = from;
        size_t length = text_character_length(from);
        if (length == 0) {
            character = "?";
            length = 1;
        }
        if (used + length >= size)
            break;
        memmove(to + used, character, length); // `from` may lie within `to`
        used += length;
        from += length;
    }
    to[used] = '\0';
}

char *text_trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    for (size_t end = strlen(text); end > 0 && isspace((unsigned char)text[end - 1]); end--)
        text[end - 1] = '\0';
    return text;
}

bool text_equal(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

bool text_starts(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool text_ends(const char *text, const char *suffix)
{
    size_t length = strlen(text);
    size_t tail = strlen(suffix);
    return length >= tail && strcasecmp(text + length - tail, suffix) == 0;
}

static const char *skip_punctuation(const char *text)
{
    while (*text && (unsigned char)*text < FIRST_NON_ASCII && !isalnum((unsigned char)*text))
        text++;
    return text;
}

bool text_alike(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = skip_punctuation(a);
        b = skip_punctuation(b);
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

int text_find(const char *const names[], const char *text)
{
    for (int i = 0; names[i]; i++)
        if (text_equal(names[i], text))
            return i;
    return -1;
}

bool text_alike_any(const char *const names[], const char *text)
{
    for (size_t i = 0; names[i]; i++)
        if (text_alike(names[i], text))
            return true;
    return false;
}

// Levenshtein's distance, in any case. With d(i, j) that between the first i of a and j of b:
//   d(i, j) = min(d(i - 1, j - 1) + (a[i] != b[j]), d(i - 1, j) + 1, d(i, j - 1) + 1)
// Only one row of d is kept. `b` is no longer than LONGEST_COMPARED.
static size_t edit_distance(const char *a, size_t length_a, const char *b, size_t length_b)
{
    size_t row[LONGEST_COMPARED + 1];
    for (size_t j = 0; j <= length_b; j++)
        row[j] = j;
    for (size_t i = 1; i <= length_a; i++) {
        size_t diagonal = row[0];
        row[0] = i;
        for (size_t j = 1; j <= length_b; j++) {
            bool differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            size_t best = smaller(diagonal + differ, smaller(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[length_b];
}

int text_closeness(const char *a, const char *b)
{
    enum { UNLIKE, STEM, MISSPELT }; // and one more for each edit fewer
    size_t length_a = strlen(a);
    size_t length_b = strlen(b);
    if (length_a > LONGEST_COMPARED || length_b > LONGEST_COMPARED)
        return UNLIKE;
    size_t edits = edit_distance(a, length_a, b, length_b);
    if (edits <= MOST_EDITS)
        return MISSPELT + MOST_EDITS - (int)edits;
    if (length_a >= SHORTEST_STEM && text_starts(b, a)) // a key with its unit left off
        return STEM;
    return UNLIKE;
}

bool text_number(const char *text, double *value)
{
    // strtod() alone would also take blanks, hexadecimal, "inf" and "nan".
    size_t plain = strspn(text, "0123456789+-.eE");
    if (plain == 0 || text[plain] != '\0')
        return false;
    char *end;
    *value = strtod(text, &end);
    return !*end && isfinite(*value);
}

char *text_next_line(char **cursor)
{
    char *line = *cursor;
    if (!*line)
        return NULL;
    char *end = line + strcspn(line, "\n");
    if (*end == '\n')
        *end++ = '\0';
    *cursor = end;
    return line;
}
