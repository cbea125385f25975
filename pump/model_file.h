// The pump's model as a phantom file holds it, under `model.pump`.
#ifndef PUMP_MODEL_FILE_H
#define PUMP_MODEL_FILE_H

#include "common/config.h"
#include "pump/model.h"

void model_read(struct pump_model *model, struct section section);
void model_write(const struct pump_model *model, struct settings *section);

#endif
