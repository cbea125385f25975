// EDF+ and BDF+, over EDFlib.
#include "daq/files/edf.h"

#include "common/file.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "daq/files/sizes.h"

#include <edflib.h>
#include <unistd.h>

#define PEOPLE_MARK "people"
enum {
    EDF_BITS = 16,
    BDF_BITS = 24,
    EARLIEST_YEAR = 1985, // the format's two-digit years start here
    TM_FIRST_YEAR = 1900, // and struct tm's here
};

// The mapping between a signal's range and the file's integers:
//   value = low + step (digital - least)
struct grid {
    double low, step;
    int least, most;
};

static struct grid grid_new(double low, double high, int least, int most)
{
    double step = (high - low) / ((double)most - least);
    return (struct grid){.low = low, .step = step, .least = least, .most = most};
}

static struct grid grid_for(const struct signal *signal, bool wide)
{
    int bits = wide ? BDF_BITS : EDF_BITS;
    int half = 1 << (bits - 1);
    return grid_new(signal->low, signal->high, -half, half - 1);
}

static double grid_value(struct grid grid, int digital)
{
    return grid.low + grid.step * ((double)digital - grid.least);
}

static int grid_digital(struct grid grid, double value)
{
    double steps = (value - grid.low) / grid.step;
    return grid.least + (int)clamp(steps + 0.5, 0, (double)grid.most - grid.least);
}

static bool open_error(const char *path, int code, struct error *error)
{
    if (code == EDFLIB_NO_SUCH_FILE_OR_DIRECTORY)
        return FAIL(error, "%s: cannot be opened; check the name and the permissions", path);
    if (code == EDFLIB_FILE_IS_DISCONTINUOUS)
        return FAIL(
            error,
            "%s: a discontinuous EDF+ file; split it into continuous ones, as EDFbrowser can",
            path);
    return FAIL(error, "%s: not a valid EDF or BDF file, or cut short; export it again", path);
}

static bool read_signal(struct recording *recording, struct edf_hdr_struct *header, int index)
{
    struct edf_param_struct *about = &header->signalparam[index];
    size_t count = (size_t)about->smp_in_file;
    int *digital = memory_new(count, sizeof *digital);
    bool read = edfread_digital_samples(header->handle, index, (int)count, digital) == (int)count;
    struct grid grid = grid_new(about->phys_min, about->phys_max, about->dig_min, about->dig_max);
    double *values = series_new(count);
    for (size_t i = 0; i < count; i++)
        values[i] = grid_value(grid, digital[i]);
    free(digital);
    double rate_hz = (double)about->smp_in_datarecord * EDFLIB_TIME_DIMENSION /
                     (double)header->datarecord_duration;
    struct signal *signal = recording_add(recording, text_trim(about->label),
                                          text_trim(about->physdimension), rate_hz, values, count);
    signal->low = about->phys_min;
    signal->high = about->phys_max;
    return read;
}

static bool read_signals(struct recording *recording, struct edf_hdr_struct *header,
                         const char *path, struct error *error)
{
    if (header->edfsignals == 0)
        return FAIL(error, "%s: holds annotations only; choose the file with the signals", path);
    size_t total = 0;
    for (int i = 0; i < header->edfsignals; i++) {
        total += (size_t)header->signalparam[i].smp_in_file;
        if (total > SIGNAL_FILE_MOST_SAMPLES)
            return FAIL(error, "%s: past the limit of %zu samples; split it", path,
                        SIGNAL_FILE_MOST_SAMPLES);
        if (header->datarecord_duration <= 0 || !read_signal(recording, header, i))
            return open_error(path, EDFLIB_FILE_READ_ERROR, error);
    }
    return true;
}

bool edf_read(struct recording *recording, const char *path, struct error *error)
{
    struct edf_hdr_struct *header = memory_new(1, sizeof *header); // large, so not on the stack
    bool read = false;
    if (edfopen_file_readonly(path, header, EDFLIB_DO_NOT_READ_ANNOTATIONS) == 0) {
        read = read_signals(recording, header, path, error);
        recording->idealised = text_starts(header->equipment, "pulserig") &&
                               !text_starts(header->recording_additional, PEOPLE_MARK);
        edfclose_file(header->handle);
    } else {
        open_error(path, header->filetype, error); // which then holds the error's code
    }
    free(header);
    return read;
}

void edf_quantise(struct recording *recording, bool wide)
{
    for (size_t s = 0; s < recording->count; s++) {
        struct signal *signal = &recording->signals[s];
        signal->low = floor(signal->low); // whole numbers survive the header's 8 characters
        signal->high = ceil(signal->high);
        signal->count -= signal->count % larger(count_of(signal->rate_hz), 1);
        struct grid grid = grid_for(signal, wide);
        for (size_t i = 0; i < signal->count; i++)
            signal->values[i] = grid_value(grid, grid_digital(grid, signal->values[i]));
    }
}

static void describe(int file, const struct recording *recording, struct edf_details details)
{
    struct tm start = {.tm_year = EARLIEST_YEAR - TM_FIRST_YEAR, .tm_mday = 1};
    const char *equipment = "pulserig simulated";
    if (details.start) {
        gmtime_r(&details.start, &start);
        equipment = "pulserig";
    }
    edf_set_startdatetime(file, start.tm_year + TM_FIRST_YEAR, start.tm_mon + 1, start.tm_mday,
                          start.tm_hour, start.tm_min, start.tm_sec);
    edf_set_patientcode(file, details.subject);
    edf_set_equipment(file, equipment);
    if (details.people)
        edf_set_recording_additional(file, PEOPLE_MARK);
    for (int i = 0; i < (int)recording->count; i++) {
        const struct signal *signal = &recording->signals[i];
        struct grid grid = grid_for(signal, details.wide);
        edf_set_label(file, i, signal->label);
        edf_set_physical_dimension(file, i, signal->unit);
        edf_set_samplefrequency(file, i, (int)signal->rate_hz);
        edf_set_physical_minimum(file, i, signal->low);
        edf_set_physical_maximum(file, i, signal->high);
        edf_set_digital_minimum(file, i, grid.least);
        edf_set_digital_maximum(file, i, grid.most);
    }
}

// Each of the file's records holds one second of every signal, one signal after another.
static bool write_seconds(int file, const struct recording *recording, bool wide)
{
    size_t rate = count_of(recording->signals[0].rate_hz);
    int *block = memory_new(rate * recording->count, sizeof *block);
    bool written = true;
    for (size_t at = 0; written && at + rate <= recording->signals[0].count; at += rate) {
        for (size_t s = 0; s < recording->count; s++) {
            struct grid grid = grid_for(&recording->signals[s], wide);
            for (size_t i = 0; i < rate; i++)
                block[s * rate + i] = grid_digital(grid, recording->signals[s].values[at + i]);
        }
        written = edf_blockwrite_digital_samples(file, block) == 0;
    }
    free(block);
    return written;
}

// EDFlib does not report a failed flush, as on a full disk, but it checks a file's length.
static bool opens_whole(const char *path, const struct recording *recording)
{
    struct edf_hdr_struct *header = memory_new(1, sizeof *header);
    bool whole = false;
    if (edfopen_file_readonly(path, header, EDFLIB_DO_NOT_READ_ANNOTATIONS) == 0) {
        whole = (size_t)header->signalparam[0].smp_in_file == recording->signals[0].count;
        edfclose_file(header->handle);
    }
    free(header);
    return whole;
}

static bool write_draft(const struct recording *recording, const char *draft,
                        struct edf_details details)
{
    int type = details.wide ? EDFLIB_FILETYPE_BDFPLUS : EDFLIB_FILETYPE_EDFPLUS;
    int file = edfopen_file_writeonly(draft, type, (int)recording->count);
    if (file < 0)
        return false;
    describe(file, recording, details);
    bool written = write_seconds(file, recording, details.wide);
    bool closed = edfclose_file(file) == 0;
    if (!written || !closed)
        return false;
    return opens_whole(draft, recording);
}

bool edf_write(const struct recording *recording, const char *path, struct edf_details details,
               struct error *error)
{
    char *draft = file_draft_path(path);
    bool saved = false;
    if (write_draft(recording, draft, details)) {
        saved = file_commit(draft, path, error);
    } else {
        error_set(error,
                  "%s: cannot be written; check the disk's free space and the folder's permissions",
                  path);
        unlink(draft);
    }
    free(draft);
    return saved;
}
