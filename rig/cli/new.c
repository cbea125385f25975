// Finds a shipped file by its short name, and copies it out.
#include "rig/cli/new.h"

#include "common/memory.h"
#include "common/text.h"
#include "protocols/shipped.h"

#include <stdio.h>
#include <string.h>

// NULL if there is none.
static const char *starter_text(const char *name, struct pool *pool)
{
    static const struct {
        const char *folder, *ending;
    } places[] = {
        {"protocols", ".yaml"},
        {"rig/examples", ".yaml"},
        {"estimator/examples", ""},
        {"estimator", ""},
    };
    if (text_equal(name, "protocol"))
        name = "starter";
    if (text_equal(name, "rig"))
        name = "twin";
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        const char *text =
            shipped_text(pool_printf(pool, "%s/%s%s", places[i].folder, name, places[i].ending));
        if (text)
            return text;
    }
    return NULL;
}

static enum exit_code refuse_name(const char *name)
{
    char *protocols = shipped_names("protocols", ", ");
    char *others = shipped_names("rig/examples", ", ");
    enum exit_code code =
        refuse("there is no starter '%s'; use protocol, rig, %s, ratio.c, ratio.py, "
               "pulserig_estimator.h, or a shipped protocol: %s",
               name, others, protocols);
    free(protocols);
    free(others);
    return code;
}

enum exit_code command_new(struct arguments *arguments)
{
    const char *text = starter_text(arguments->operands[0], arguments->pool);
    if (!text)
        return refuse_name(arguments->operands[0]);
    if (arguments->operand_count == 1)
        return fputs(text, stdout) < 0 ? EXIT_RIG_FAULT : EXIT_PASSED;

    const char *path = arguments->operands[1];
    if (file_exists(path))
        return refuse("%s: it exists already; choose another name", path);
    struct error error;
    if (!file_write(path, text, strlen(text), &error))
        return complain(EXIT_BAD_INPUT, &error);
    printf("Wrote %s\n", path);
    return EXIT_PASSED;
}
