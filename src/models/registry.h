/* The models that model.equations can name. */
#pragma once

#include "models/model.h"

#define DEFAULT_MODEL "bdnk"

/* Each is NULL past the last. */
const ModelKind *model_kind(int n);
const char *model_name(int n);
