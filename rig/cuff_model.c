// The cuff's model, as a phantom file holds it.
#include "rig/cuff_model.h"

void cuff_model_read(struct cuff_model *model, struct section section)
{
    config_require(section, "inflate_mmhg_s");
    config_require(section, "bleed_mmhg_s");
    model->inflate_mmhg_s = config_number(section, "inflate_mmhg_s", 1, 0.1, 1e4);
    model->inflate_droop_per_s = config_number(section, "inflate_droop_per_s", 0, -100, 100);
    model->bleed_mmhg_s = config_number(section, "bleed_mmhg_s", 1, 0.1, 1e5);
    model->bleed_threshold = config_number(section, "bleed_threshold", 0, 0, 0.99);
}

json_t *cuff_model_json(const struct cuff_model *model)
{
    json_t *json = json_object();
    json_put_number(json, "inflate_mmhg_s", model->inflate_mmhg_s);
    json_put_number(json, "inflate_droop_per_s", model->inflate_droop_per_s);
    json_put_number(json, "bleed_mmhg_s", model->bleed_mmhg_s);
    json_put_number(json, "bleed_threshold", model->bleed_threshold);
    return json;
}
