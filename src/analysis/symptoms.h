/* What the flow looked like at the last row, in brief, so that a failure can be explained: by then
 * the state that led to it is gone. */
#pragma once

#include "solver/observe.h"

enum { MAX_REGIONS = 4096, MAX_SYMPTOMS = 12 };

/* The most troubled point of one region of the block. */
typedef struct {
    float trouble, value[MAX_SYMPTOMS];
    int index[3];
} WorstPoint;

typedef struct {
    double t;
    int count; /* of the fields: those of the role SYMPTOM, then those that are judged */
    int field[MAX_SYMPTOMS], place[MAX_SYMPTOMS];
    double weight[MAX_SYMPTOMS]; /* of each in the trouble */
    int width[3], regions[3];
    WorstPoint worst[MAX_REGIONS];
} Symptoms;

/* Starts afresh, and adds the fields that it needs to a selection. */
void symptoms_begin(Symptoms *symptoms, const Level *level, Selection *selection);

/* Takes in a strip of the block, observed with that selection. */
void symptoms_note(Symptoms *symptoms, const Strip *strip, const Observation *observation);

/* Appends the most troubled point from which light could have reached the block's point with these
 * indices, and raises the grades of the model's columns to those that they had there. */
void symptoms_describe(const Symptoms *symptoms, const Level *level, const int index[3],
                       Grade *grades, Text *text);
