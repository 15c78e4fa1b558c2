/* What a plan leaves open. The host copies it to the GPU's variable `constants`. */
#pragma once

#include "models/bdnk/bdnk.h"

typedef struct {
    Fluid fluid;
    Bdnk parameters;
    Variable variable[MAX_VARIABLES], auxiliary[MAX_AUXILIARIES];
} PlanConstants;
