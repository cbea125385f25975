// The keys of an estimator.
#include "common/estimator_keys.h"

#include "common/codec.h"

static void code_parameters(struct codec codec, void *value)
{
    struct named_values *parameters = value;
    const char *key = NULL;
    parameters->items =
        codec_fit(codec, parameters->items, &parameters->count, sizeof *parameters->items);
    for (size_t i = 0; i < parameters->count; i++) {
        struct named_value *parameter = &parameters->items[i];
        key = codec_next_name(codec, key, &parameter->name);
        if (codec_has_text(codec, key, parameter->text != NULL))
            codec_text(codec, key, &parameter->text);
        else
            codec_texts(codec, key, &parameter->list);
    }
}

static void code_spec(struct codec codec, void *value)
{
    struct estimator_spec *spec = value;
    codec_text(codec, "name", &spec->name);
    codec_text(codec, "use", &spec->use);
    code_parameters(codec_object(codec, "parameters"), &spec->parameters);
    codec_optional_text(codec, "folder", &spec->folder);
    codec_number(codec, "time_limit_s", &spec->time_limit_s);
    codec_whole(codec, "memory_limit_mb", &spec->memory_limit_mb);
}

static void code_specs(struct codec protocol, void *value)
{
    struct estimator_specs *specs = value;
    CODEC_LIST(protocol, "estimators", specs->items, specs->count, code_spec);
}

void estimator_specs_put(struct settings *protocol, const struct estimator_specs *specs)
{
    struct settings *saved = codec_save_as_settings(code_specs, specs);
    settings_put_same(protocol, saved, "estimators");
    settings_free(saved);
}

bool estimator_specs_get(struct estimator_specs *specs, struct pool *pool,
                         const struct settings *protocol, const char *name, struct error *error)
{
    return codec_load_settings(code_specs, specs, pool, name, protocol, error);
}

char *estimator_spec_format(const struct estimator_spec *spec)
{
    return codec_save(code_spec, spec, false);
}

bool estimator_spec_parse(struct estimator_spec *spec, struct pool *pool, const char *text,
                          struct error *error)
{
    *spec = (struct estimator_spec){0};
    return codec_load(code_spec, spec, pool, "the estimator", text, error);
}

char *estimator_parameters_format(const struct estimator_spec *spec)
{
    return codec_save(code_parameters, &spec->parameters, false);
}
