// Reads WFDB records: several files, several frequencies, skew and segments.
#include "daq/files/wfdb.h"

#include "common/file.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "daq/files/sizes.h"
#include "daq/files/wfdb_header.h"

#include <stdio.h>
#include <string.h>

// Neighbouring signals of a header, which share one file. That file is a run of frames, and each
// frame holds `per_frame` samples of one signal, then of the next.
struct signal_file {
    const char *path;
    size_t from, to; // the header's signals
    const struct wfdb_format *format;
    size_t frame_samples;
    const uint8_t *bytes; // from the first sample
    size_t size;
    size_t frames;        // that are to be read
    size_t stored_frames; // that there are
};

// The signal's `n`-th sample in the file. `place` is where its samples start within a frame.
static int32_t stored_sample(const struct wfdb_signal *signal, const struct signal_file *file,
                             size_t place, size_t n)
{
    size_t frame = n / signal->per_frame;
    size_t index = frame * file->frame_samples + place + n % signal->per_frame;
    return wfdb_format_sample(file->format, file->bytes, file->size, index);
}

static double *decode(const struct wfdb_signal *signal, const struct signal_file *file,
                      size_t place, bool raw)
{
    size_t stored = file->stored_frames * signal->per_frame;
    size_t skipped = smaller(signal->skew, file->stored_frames) * signal->per_frame;
    bool is_summed = file->format->packing == WFDB_DIFFERENCES;
    double count = signal->first_value;
    if (is_summed) // the differences that the skew passes over still count
        for (size_t n = 0; n < skipped; n++)
            count += stored_sample(signal, file, place, n);

    size_t length = file->frames * signal->per_frame;
    double *values = series_new(length);
    for (size_t i = 0; i < length; i++) {
        values[i] = NAN;
        if (skipped + i >= stored)
            continue;
        int32_t sample = stored_sample(signal, file, place, skipped + i);
        if (wfdb_format_is_missing(file->format, sample))
            continue;
        if (is_summed)
            count += sample;
        else
            count = sample;
        if (raw)
            values[i] = count;
        else
            values[i] = (count - signal->baseline) / signal->gain;
    }
    return values;
}

static bool find_frame_layout(struct signal_file *file, const struct wfdb_header *header,
                              struct error *error)
{
    file->format = header->signals[file->from].format;
    for (size_t i = file->from; i < file->to; i++) {
        if (!file->format || header->signals[i].format != file->format)
            return FAIL(error,
                        "%s: its signals have no format in common; choose the record's own header",
                        file->path);
        file->frame_samples += header->signals[i].per_frame;
    }
    return true;
}

static bool count_frames(struct signal_file *file, size_t stated_frames, struct error *error)
{
    file->stored_frames =
        wfdb_format_samples(file->format, file->size) / larger(file->frame_samples, 1);
    file->frames = stated_frames;
    if (stated_frames == 0)
        file->frames = file->stored_frames;
    // A packed file may end within a group, which then holds one frame more than it seems to.
    bool ends_within_group =
        file->format->group_samples > 1 && file->size % file->format->group_bytes != 0;
    if (ends_within_group && file->stored_frames + 1 == file->frames)
        file->stored_frames++;

    if (file->frames == 0 || file->frames > file->stored_frames)
        return FAIL(error, "%s: holds %zu of the header's %zu frames; fetch it again", file->path,
                    file->stored_frames, file->frames);
    if (file->frames * file->frame_samples > SIGNAL_FILE_MOST_SAMPLES)
        return FAIL(error, "%s: past the limit of %zu samples; split the record", file->path,
                    SIGNAL_FILE_MOST_SAMPLES);
    return true;
}

static void add_signals(struct recording *recording, const struct wfdb_header *header,
                        const struct signal_file *file, bool raw)
{
    size_t place = 0;
    for (size_t i = file->from; i < file->to; i++) {
        const struct wfdb_signal *signal = &header->signals[i];
        const char *unit = raw ? "counts" : signal->unit;
        double rate_hz = header->frame_hz * (double)signal->per_frame;
        double *values = decode(signal, file, place, raw);
        struct signal *added = recording_add(recording, signal->label, unit, rate_hz, values,
                                             file->frames * signal->per_frame);
        if (!*signal->label) // its number stands for its label
            snprintf(added->label, sizeof added->label, "%zu", i + 1);
        place += signal->per_frame;
    }
}

static bool read_signal_file(struct recording *recording, const struct wfdb_header *header,
                             struct signal_file file, bool raw, struct error *error)
{
    if (!find_frame_layout(&file, header, error))
        return false;
    size_t size;
    char *bytes = file_read(file.path, SIGNAL_FILE_MOST_BYTES, &size, error);
    if (!bytes)
        return false;
    size_t offset = smaller(header->signals[file.from].byte_offset, size);
    file.bytes = (const uint8_t *)bytes + offset;
    file.size = size - offset;
    bool whole = count_frames(&file, header->frames, error);
    if (whole)
        add_signals(recording, header, &file, raw);
    free(bytes);
    return whole;
}

static bool read_signals(struct recording *recording, const struct wfdb_header *header,
                         const char *header_path, bool raw, struct error *error)
{
    size_t from = 0;
    while (from < header->signal_count) {
        const char *name = header->signals[from].file;
        size_t to = from + 1;
        while (to < header->signal_count && text_equal(header->signals[to].file, name))
            to++;
        char *path = path_beside(header_path, name);
        struct signal_file file = {.path = path, .from = from, .to = to};
        bool read = read_signal_file(recording, header, file, raw, error);
        free(path);
        if (!read)
            return false;
        from = to;
    }
    return true;
}

// A segment is a record of its own, beside the master header.
static bool read_segment(struct recording *part, const char *master_path, const char *name,
                         bool raw, struct error *error)
{
    char *file = text_printf("%s.hea", name);
    char *path = path_beside(master_path, file);
    struct wfdb_header header;
    bool read = wfdb_header_read(&header, path, error);
    if (read)
        read = read_signals(part, &header, path, raw, error);
    wfdb_header_free(&header);
    free(path);
    free(file);
    return read;
}

// Where a segment lies in the whole record.
struct placing {
    double frame_hz;
    size_t first_frame, frames, total_frames;
};

static struct signal *add_missing_signal(struct recording *whole, const struct signal *like,
                                         size_t count)
{
    double *values = series_new(count);
    for (size_t i = 0; i < count; i++)
        values[i] = NAN;
    return recording_add(whole, like->label, like->unit, like->rate_hz, values, count);
}

// Segments may each hold other signals; a signal is missing wherever a segment lacks it.
static bool place_segment(struct recording *whole, const struct recording *part,
                          struct placing placing, struct error *error)
{
    for (size_t i = 0; i < part->count; i++) {
        const struct signal *piece = &part->signals[i];
        size_t per_frame =
            count_of(clamp(piece->rate_hz / placing.frame_hz, 1, WFDB_MOST_PER_FRAME));
        struct signal *signal = recording_find(whole, piece->label);
        if (!signal) {
            size_t count = placing.total_frames * per_frame;
            if (count * (whole->count + 1) > SIGNAL_FILE_MOST_SAMPLES)
                return FAIL(error, "past the limit of %zu samples; name one segment's header",
                            SIGNAL_FILE_MOST_SAMPLES);
            signal = add_missing_signal(whole, piece, count);
        }
        if (signal->rate_hz != piece->rate_hz)
            return FAIL(error, "'%s' changes its rate between segments; name one segment's header",
                        piece->label);
        memcpy(signal->values + placing.first_frame * per_frame, piece->values,
               smaller(piece->count, placing.frames * per_frame) * sizeof(double));
    }
    return true;
}

static bool add_segment(struct recording *whole, const char *master_path, const char *name,
                        struct placing placing, bool raw, struct error *error)
{
    struct recording part = {0};
    bool added = read_segment(&part, master_path, name, raw, error);
    if (added && !place_segment(whole, &part, placing, error))
        added = FAIL_IN(error, "%s", master_path);
    recording_free(&part);
    return added;
}

static bool read_segments(struct recording *recording, const struct wfdb_header *header,
                          const char *path, bool raw, struct error *error)
{
    struct placing placing = {.frame_hz = header->frame_hz};
    // The total stops just past the limit, so that it is refused and cannot overflow.
    for (size_t i = 0; i < header->segment_count; i++)
        placing.total_frames = smaller(placing.total_frames + header->segments[i].frames,
                                       SIGNAL_FILE_MOST_SAMPLES + 1);

    for (size_t i = 0; i < header->segment_count; i++) {
        const struct wfdb_segment *segment = &header->segments[i];
        placing.frames = segment->frames;
        // One with no frames only lays out the signals, and one with no file is a gap.
        bool has_samples = segment->frames > 0 && !text_equal(segment->name, WFDB_NO_FILE);
        if (has_samples && !add_segment(recording, path, segment->name, placing, raw, error))
            return false;
        placing.first_frame += segment->frames;
    }
    return true;
}

bool wfdb_read(struct recording *recording, const char *path, bool raw, struct error *error)
{
    struct wfdb_header header;
    bool read = wfdb_header_read(&header, path, error);
    if (read && header.segment_count > 0)
        read = read_segments(recording, &header, path, raw, error);
    else if (read)
        read = read_signals(recording, &header, path, raw, error);
    wfdb_header_free(&header);
    return read;
}
