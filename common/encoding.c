// Finds a file's encoding, and converts it to UTF-8.
#include "common/encoding.h"

#include "common/memory.h"
#include "common/text.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

// Western words have an accent or two at a time. Other scripts have no plain letters between.
enum { FOREIGN_RUN_BYTES = 3 };
enum {
    FIRST_NON_ASCII = 128,
    NON_ASCII_COUNT = 128,
    MOST_GROWTH = 3, // one byte of a code page, such as the euro sign's, can take three in UTF-8
};

#define BYTE_ORDER_MARK "\ufeff"
#define NO_BREAK_SPACE "\u00a0"
#define REPLACEMENT_CHARACTER "\ufffd"
#define DOS_END_MARK '\x1a'

// The name for iconv of UTF-16 or UTF-32, or NULL for anything else.
static const char *wide_encoding(const char *bytes, size_t size)
{
    // By the byte order mark. UTF-32's comes first, since it can start with UTF-16's.
    if (size >= 4 && (!memcmp(bytes, "\xff\xfe\0\0", 4) || !memcmp(bytes, "\0\0\xfe\xff", 4)))
        return "UTF-32";
    if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2)))
        return "UTF-16";
    // With no mark, by the zero that goes with each of the first two letters.
    if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
        return "UTF-16LE";
    if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
        return "UTF-16BE";
    return NULL;
}

static bool is_utf8(const char *bytes, size_t size)
{
    size_t at = 0;
    while (at < size) {
        size_t length = text_character_length(bytes + at);
        if (!length)
            return false;
        at += length;
    }
    return true;
}

// Returns a new string and sets `*size` to its length; NULL if the bytes are not in `encoding`.
static char *convert(const char *encoding, char *bytes, size_t *size)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return NULL;
    size_t room = MOST_GROWTH * *size;
    char *text = memory_new(room + 1, 1);
    char *end = text;
    bool whole = iconv(converter, &bytes, size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    *size = (size_t)(end - text);
    if (whole)
        return text;
    free(text);
    return NULL;
}

// What is valid UTF-8 stays so, since files get joined and edited by more than one program.
static char *convert_western(const char *bytes, size_t *size)
{
    char *characters[NON_ASCII_COUNT];
    for (size_t i = 0; i < NON_ASCII_COUNT; i++) {
        char byte = (char)(FIRST_NON_ASCII + i);
        size_t length = 1;
        characters[i] = convert("WINDOWS-1252", &byte, &length);
        if (!characters[i]) // five are undefined
            characters[i] = text_copy(REPLACEMENT_CHARACTER);
    }
    struct buffer text = {0};
    size_t at = 0;
    while (at < *size) {
        size_t length = text_character_length(bytes + at);
        if (length) {
            buffer_add(&text, bytes + at, length);
            at += length;
        } else {
            buffer_put(&text, characters[(unsigned char)bytes[at] - FIRST_NON_ASCII]);
            at++;
        }
    }
    for (size_t i = 0; i < NON_ASCII_COUNT; i++)
        free(characters[i]);
    *size = text.length;
    return text.text;
}

// In place: drops byte order marks, and makes spaces and line ends plain.
static void tidy(char *text)
{
    const char *from = text;
    char *to = text;
    while (text_starts(from, BYTE_ORDER_MARK))
        from += strlen(BYTE_ORDER_MARK);
    for (; *from; from++) {
        if (from[0] == NO_BREAK_SPACE[0] && from[1] == NO_BREAK_SPACE[1]) {
            *to++ = ' ';
            from++;
        } else if (*from != '\r') {
            *to++ = *from;
        } else if (from[1] != '\n') { // a carriage return that ends a line by itself
            *to++ = '\n';
        }
    }
    *to = '\0';
}

static char *refuse_binary(struct error *error)
{
    error_set(error, "this is not a text file; save it as plain text (CSV or YAML) in UTF-8");
    return NULL;
}

// Takes over `bytes`.
static char *to_utf8(char *bytes, size_t *size, const char *code_page, struct error *error)
{
    const char *wide = wide_encoding(bytes, *size);
    if (!wide && is_utf8(bytes, *size))
        return bytes;

    char *text;
    if (wide)
        text = convert(wide, bytes, size);
    else if (code_page)
        text = convert(code_page, bytes, size);
    else
        text = convert_western(bytes, size);
    free(bytes);

    if (text)
        return text;
    if (wide)
        return refuse_binary(error);
    error_set(error, "this cannot be read as '%.40s'; 'iconv --list' names the code pages",
              code_page);
    return NULL;
}

char *encoding_decode(char *bytes, size_t size, const char *code_page, struct error *error)
{
    char *text = to_utf8(bytes, &size, code_page, error);
    if (!text)
        return NULL;
    // Zeros at the end are padding. Anywhere else they mean binary data.
    while (size > 0 && (text[size - 1] == '\0' || text[size - 1] == DOS_END_MARK))
        size--;
    text[size] = '\0';
    if (strlen(text) != size) {
        free(text);
        return refuse_binary(error);
    }
    tidy(text);
    return text;
}

static bool has_foreign_run(const char *bytes, size_t size)
{
    size_t run = 0;
    for (size_t i = 0; i < size; i++) {
        if ((unsigned char)bytes[i] >= FIRST_NON_ASCII)
            run++;
        else
            run = 0;
        if (run == FOREIGN_RUN_BYTES)
            return true;
    }
    return false;
}

size_t encoding_foreign_line(const char *bytes, size_t size)
{
    if (wide_encoding(bytes, size))
        return 0;
    for (size_t line = 1; *bytes; line++) {
        size_t before_comment = strcspn(bytes, "#\r\n");
        if (has_foreign_run(bytes, before_comment) && !is_utf8(bytes, before_comment))
            return line;
        bytes += strcspn(bytes, "\r\n");
        if (*bytes == '\r')
            bytes++;
        if (*bytes == '\n')
            bytes++;
    }
    return 0;
}
