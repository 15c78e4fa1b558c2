/* What a run will cost, found on small stand-ins for its grid. Nothing here is collective. */
#pragma once

#include "initial/initial_data.h"
#include "solver/ladder.h"

typedef struct {
    StepLimit first;   /* of the coarsest level */
    double typical_dt; /* see ladder_typical_step */
    double steps, end; /* of the coarsest level, until that time, if no output shortens them */
    bool stiff;        /* the sources more than halve the first step */
    double speed;      /* in cell-steps per second on one core, or 0 if it is not known */
    Text model;        /* ModelKind.describe, to be freed */
} Forecast;

/* From a ladder that exists, as if its steps stayed as they are. */
Forecast forecast_from_ladder(const Ladder *ladder);

/* Follows a coarse stand-in for a moment, and counts the steps that the real grid would take. */
bool forecast_steps(Forecast *forecast, const Problem *problem, const InitialData *data,
                    Error *error);

/* Times a stand-in that is shaped like this block, and large enough to leave the cache. */
void forecast_speed(Forecast *forecast, const Problem *problem, const InitialData *data,
                    const Block *block);
