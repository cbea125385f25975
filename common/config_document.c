// Parses YAML within limits, and reports the keys that nobody read.
#include "common/config_document.h"

#include "common/config_nodes.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"

#include <string.h>

#define MOST_BYTES (16 * MEBIBYTE)
enum { MOST_DEPTH = 32, MOST_ALIASES = 100000, MOST_ANCHORS = 1000 };

static bool syntax_error(const char *name, const yaml_parser_t *parser, struct error *error)
{
    return FAIL(error,
                "%s:%zu: %s; check the YAML here: indent with spaces, not tabs, close brackets, "
                "and quote text that holds ':' or '#'",
                name, parser->problem_mark.line + 1,
                parser->problem ? parser->problem : "unreadable");
}

struct tally {
    int depth, aliases, anchors, documents;
};

// What the event takes past a limit, or NULL.
static const char *excess(struct tally *tally, const yaml_event_t *event)
{
    switch (event->type) {
    case YAML_MAPPING_START_EVENT:
        tally->anchors += event->data.mapping_start.anchor != NULL;
        tally->depth++;
        break;
    case YAML_SEQUENCE_START_EVENT:
        tally->anchors += event->data.sequence_start.anchor != NULL;
        tally->depth++;
        break;
    case YAML_MAPPING_END_EVENT:
    case YAML_SEQUENCE_END_EVENT:
        tally->depth--;
        break;
    case YAML_SCALAR_EVENT:
        tally->anchors += event->data.scalar.anchor != NULL;
        if (memchr(event->data.scalar.value, '\0', event->data.scalar.length))
            return "text holds a zero character; remove it";
        break;
    default:
        tally->aliases += event->type == YAML_ALIAS_EVENT;
        tally->documents += event->type == YAML_DOCUMENT_START_EVENT;
    }
    if (tally->depth > MOST_DEPTH)
        return "nested deeper than the limit of 32 levels; check the brackets";
    if (tally->aliases > MOST_ALIASES || tally->anchors > MOST_ANCHORS)
        return "past the limit of 1000 anchors and 100000 aliases; write the values out";
    if (tally->documents > 1)
        return "a second document starts here; keep one in a file";
    return NULL;
}

// A pass over the events first, because loading a hostile document can take quadratic time.
static bool within_limits(const char *name, yaml_parser_t *parser, struct error *error)
{
    struct tally tally = {0};
    for (bool ended = false; !ended;) {
        yaml_event_t event;
        if (!yaml_parser_parse(parser, &event))
            return syntax_error(name, parser, error);
        const char *problem = excess(&tally, &event);
        size_t line = event.start_mark.line + 1;
        ended = event.type == YAML_STREAM_END_EVENT;
        yaml_event_delete(&event);
        if (problem)
            return FAIL(error, "%s:%zu: %s", name, line, problem);
    }
    return true;
}

static void parser_start(yaml_parser_t *parser, const char *text)
{
    yaml_parser_initialize(parser);
    yaml_parser_set_input_string(parser, (const unsigned char *)text, strlen(text));
}

struct config *config_parse(const char *name, const char *text, struct error *error)
{
    yaml_parser_t parser;
    yaml_document_t document;
    parser_start(&parser, text);
    bool parsed = within_limits(name, &parser, error);
    yaml_parser_delete(&parser);
    if (!parsed)
        return NULL;

    parser_start(&parser, text);
    parsed = yaml_parser_load(&parser, &document) || syntax_error(name, &parser, error);
    yaml_parser_delete(&parser);
    if (!parsed)
        return NULL;

    struct config *config = memory_new(1, sizeof *config);
    config->name = text_copy(name);
    config->document = document;
    config->visited =
        memory_new((size_t)(document.nodes.top - document.nodes.start) + 1, sizeof(bool));
    config->used = settings_new();
    return config;
}

struct config *config_load(const char *path, struct error *error)
{
    char *text = file_read_words(path, MOST_BYTES, NULL, NULL, error);
    if (!text)
        return NULL;
    struct config *config = config_parse(path, text, error);
    free(text);
    return config;
}

void config_free(struct config *config)
{
    if (!config)
        return;
    yaml_document_delete(&config->document);
    settings_free(config->used);
    free(config->asked);
    free(config->visited);
    free(config->name);
    free(config);
}

// Suggests the closest of the keys that were asked of this mapping, or else lists them.
static bool unknown_key(struct config *config, int mapping, int key_node, struct error *error)
{
    const char *key = config_scalar(config, key_node);
    const char *closest = NULL;
    const char *known[CONFIG_MOST_KEYS + 1] = {0};
    struct buffer list = {0};
    int best = 0;
    for (size_t i = 0, count = 0; key && i < config->asked_count && count < CONFIG_MOST_KEYS; i++) {
        const char *name = config->asked[i].key;
        if (config->asked[i].mapping != mapping || text_find(known, name) >= 0)
            continue;
        buffer_put_item(&list, ", ", name);
        known[count++] = name;
        if (text_closeness(key, name) > best) {
            best = text_closeness(key, name);
            closest = name;
        }
    }
    if (closest)
        error_set(error, "did you mean '%s'?", closest);
    else
        error_set(error, "remove it, or use one of: %s",
                  text_or(list.text, "the keys in the manual"));
    free(list.text);
    return FAIL(error, "%s:%zu: %.80s: unknown key; %s", config->name,
                config_line(config, key_node), text_or(key, ""), error->text);
}

bool config_finish(struct config *config, struct error *error)
{
    // After any other error the reading was cut short, so unread keys mean nothing.
    bool look = !config->failed || config->only_missing;
    for (int index = 1; look && config_node(config, index); index++) {
        const yaml_node_t *node = config_node(config, index);
        if (node->type != YAML_MAPPING_NODE || !config->visited[index])
            continue;
        for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
             pair < node->data.mapping.pairs.top; pair++)
            if (!config->visited[pair->key])
                return unknown_key(config, index, pair->key, error);
    }
    if (config->failed)
        *error = config->error;
    return !config->failed;
}
