// Parses WFDB header files.
#include "daq/files/wfdb_header.h"

#include "common/cells.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/units.h"

#include <string.h>

// What the format assumes where a header does not say.
#define DEFAULT_FRAME_HZ 250.0
#define DEFAULT_GAIN 200.0
#define DEFAULT_UNIT "mV"

// Our own bounds, far beyond any real header.
#define MOST_HEADER_BYTES (16 * MEBIBYTE)
#define LOWEST_FRAME_HZ 1e-6
#define HIGHEST_FRAME_HZ 1e7
#define LARGEST_COUNT 1e12 // keeps sums and products of counts from overflowing

// How many lines the record's line says will follow.
struct announced {
    size_t signals;  // 0 until that line is read
    size_t segments; // if there are any, they are listed in place of the signals
};

// The line's next field; empty after the last.
static const char *field(char **line)
{
    const char *text = cell_next(line, ' ');
    if (!text)
        return "";
    return text;
}

static double integer_at(const char *text)
{
    return (double)strtol(text, NULL, 10);
}

// Too large a count is caught where it is used.
static size_t count_at(const char *text)
{
    return count_of(clamp(integer_at(text), 0, LARGEST_COUNT));
}

static size_t count_after(const char *text, char mark, size_t fallback)
{
    const char *found = strchr(text, mark);
    if (!found)
        return fallback;
    return count_at(found + 1);
}

// FORMAT[xPER_FRAME][:SKEW][+BYTE_OFFSET]
static bool parse_format(struct wfdb_signal *signal, const char *text, struct error *error)
{
    signal->format = wfdb_format_find(strtol(text, NULL, 10));
    signal->per_frame = count_after(text, 'x', 1);
    signal->skew = count_after(text, ':', 0);
    signal->byte_offset = count_after(text, '+', 0);
    if (!signal->format && !text_equal(signal->file, WFDB_NO_FILE))
        return FAIL(
            error, "signal format '%.20s' is not supported; convert the record to format 16", text);
    if (signal->per_frame < 1 || signal->per_frame > WFDB_MOST_PER_FRAME)
        return FAIL(error, "'%.20s' needs 1 to %d samples a frame; correct it", text,
                    WFDB_MOST_PER_FRAME);
    return true;
}

// GAIN[(BASELINE)][/UNIT]
static void parse_gain(struct wfdb_signal *signal, const char *text, double converter_zero)
{
    signal->gain = strtod(text, NULL);
    if (!isnormal(signal->gain))
        signal->gain = DEFAULT_GAIN;

    signal->baseline = converter_zero;
    const char *bracket = strchr(text, '(');
    if (bracket)
        signal->baseline = integer_at(bracket + 1);

    signal->unit = DEFAULT_UNIT;
    const char *slash = strchr(text, '/');
    if (slash)
        signal->unit = slash + 1;
}

// FILE FORMAT GAIN RESOLUTION ZERO FIRST_VALUE CHECKSUM BLOCK_SIZE LABEL, which may stop early.
static bool parse_signal(struct wfdb_signal *signal, char *line, struct error *error)
{
    signal->file = field(&line);
    if (!parse_format(signal, field(&line), error))
        return false;
    const char *gain = field(&line);
    field(&line); // resolution
    double converter_zero = integer_at(field(&line));
    const char *first_value = field(&line);
    field(&line); // checksum
    field(&line); // block size

    parse_gain(signal, gain, converter_zero);
    signal->first_value = converter_zero;
    if (*first_value)
        signal->first_value = integer_at(first_value);
    signal->label = ""; // the rest of the line, spaces and all
    if (line)
        signal->label = text_trim(line);
    return true;
}

// NAME[/SEGMENTS] SIGNALS RATE FRAMES
static bool parse_record(struct wfdb_header *header, struct announced *announced, char *line,
                         struct error *error)
{
    announced->segments = count_after(field(&line), '/', 0);
    announced->signals = count_at(field(&line));
    const char *rate = field(&line);
    header->frame_hz = DEFAULT_FRAME_HZ;
    if (*rate)
        header->frame_hz = strtod(rate, NULL);
    header->frames = count_at(field(&line));

    bool rate_is_sane = header->frame_hz > LOWEST_FRAME_HZ && header->frame_hz < HIGHEST_FRAME_HZ;
    if (announced->signals == 0 || announced->signals > WFDB_MOST_SIGNALS || !rate_is_sane)
        return FAIL(
            error, "expected a record's name, 1 to %d signals and their rate; choose a WFDB header",
            WFDB_MOST_SIGNALS);
    return true;
}

// NAME FRAMES
static void parse_segment(struct wfdb_header *header, char *line)
{
    header->segments =
        memory_grow(header->segments, header->segment_count, sizeof *header->segments);
    struct wfdb_segment *segment = &header->segments[header->segment_count++];
    segment->name = field(&line);
    segment->frames = count_at(field(&line));
}

static bool is_complete(const struct wfdb_header *header, struct announced announced)
{
    if (announced.segments > 0)
        return header->segment_count == announced.segments;
    return announced.signals > 0 && header->signal_count == announced.signals;
}

static bool parse_line(struct wfdb_header *header, struct announced *announced, char *line,
                       struct error *error)
{
    if (!*line || *line == '#')
        return true;
    if (announced->signals == 0)
        return parse_record(header, announced, line, error);
    if (announced->segments > 0) {
        parse_segment(header, line);
        return true;
    }
    return parse_signal(&header->signals[header->signal_count++], line, error);
}

bool wfdb_header_read(struct wfdb_header *header, const char *path, struct error *error)
{
    *header = (struct wfdb_header){.text = file_read_text(path, MOST_HEADER_BYTES, error)};
    if (!header->text)
        return false;
    struct announced announced = {0};
    char *cursor = header->text;
    size_t number = 0;
    while (!is_complete(header, announced)) {
        char *line = text_next_line(&cursor);
        if (!line)
            return FAIL(error,
                        "%s:%zu: the header ends before it has listed every signal or segment; "
                        "fetch it again",
                        path, number);
        number++;
        if (!parse_line(header, &announced, text_trim(line), error))
            return FAIL_IN(error, "%s:%zu", path, number);
    }
    return true;
}

void wfdb_header_free(struct wfdb_header *header)
{
    free(header->text);
    free(header->segments);
}
