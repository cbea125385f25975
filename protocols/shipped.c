// Looks up shipped files.
#include "protocols/shipped.h"

#include "common/file.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

const char *shipped_text(const char *path)
{
    const struct shipped_file *file = shipped_files;
    while (file->path && !text_equal(file->path, path))
        file++;
    return file->text;
}

char *shipped_names(const char *folder, const char *separator)
{
    struct buffer names = {0};
    buffer_put(&names, "");
    for (const struct shipped_file *file = shipped_files; file->path; file++) {
        const char *name = path_name(file->path);
        if (text_starts(file->path, folder) && text_ends(name, ".yaml"))
            buffer_printf(&names, "%s%.*s", names.length ? separator : "",
                          (int)(strlen(name) - strlen(".yaml")), name);
    }
    return names.text;
}

struct config *shipped_config(const char *folder, const char *name, struct error *error)
{
    struct stat status;
    bool exists = stat(name, &status) == 0;
    if (exists && !S_ISDIR(status.st_mode))
        return config_load(name, error);

    // A folder of that name, such as an earlier run's, does not hide a shipped file.
    char *path = text_printf("%s/%s.yaml", folder, name);
    const char *text = shipped_text(path);
    free(path);
    if (text)
        return config_parse(name, text, error);
    if (exists || strchr(name, '/'))
        return config_load(name, error); // which says what is wrong with it

    char *names = shipped_names(folder, ", ");
    error_set(error, "%s: there is no such file; check the name, or use one that ships: %s", name,
              names);
    free(names);
    return NULL;
}
