// Picks a file's reader.
#include "daq/files/files.h"

#include "common/file.h"
#include "common/text.h"
#include "daq/files/text_file.h"
#include "daq/files/wfdb.h"

#include <stdlib.h>
#include <string.h>

// A WFDB record may be named by its header, by its signal file, or with no ending at all. Returns
// the header's path, or NULL if this is no such record.
static char *wfdb_header_for(const char *path)
{
    if (text_ends(path, ".hea"))
        return text_copy(path);
    size_t stem = strlen(path);
    if (text_ends(path, ".dat") || text_ends(path, ".mat"))
        stem -= strlen(".dat");
    else if (file_exists(path))
        return NULL;
    char *header = text_printf("%.*s.hea", (int)stem, path);
    if (file_exists(header))
        return header;
    free(header);
    return NULL;
}

static bool read_by_format(struct recording *recording, const char *path,
                           const struct read_options *options, struct error *error)
{
    char *header = wfdb_header_for(path);
    if (header) {
        bool read = wfdb_read(recording, header, options->raw, error);
        free(header);
        return read;
    }
    if (text_ends(path, ".edf") || text_ends(path, ".bdf"))
        return edf_read(recording, path, error);
    return text_file_read(recording, path, options, error);
}

bool recording_read(struct recording *recording, const char *path,
                    const struct read_options *options, struct error *error)
{
    *recording = (struct recording){0};
    bool read = read_by_format(recording, path, options, error);
    if (read && recording->count == 0)
        read = FAIL(error, "%s: the file holds no signal; choose the one with the samples", path);
    if (!read)
        recording_free(recording);
    return read;
}
