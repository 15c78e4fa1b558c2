/* How well each of the fields that the model compares converges, on the finest three levels. */
#pragma once

#include "analysis/convergence.h"

/* NaN is "not known". */
typedef struct {
    double order, difference, scale; /* Q, L1_fine and Norms.scale, at the last row */
    double variation;                /* over the grid, and from the first row to the last */
    double first_mean, first_spread;
} FieldRecord;

typedef struct {
    FieldRecord field[MAX_SLOTS];
} Accuracy;

Accuracy accuracy_create(void);
void accuracy_keep(Accuracy *accuracy, const Model *model, Ledger *ledger);

/* Takes in a row's finest triple, or NULL if there is none. */
void accuracy_note(Accuracy *accuracy, const Model *model, const Convergence *triple);

/* What the levels' schemes should give. */
int expected_order(const Ladder *ladder);

typedef struct {
    int field;
    double order, error; /* Richardson's estimate of the finest level's mean error, or NaN */
    double share;        /* that error over the field's variation */
    bool slow;           /* the order is too low, and the levels differ enough for it to matter */
    Grade grade;
    const char *fault; /* unless the grade is good */
} FieldVerdict;

/* Across a discontinuity every scheme is of first order at best. */
#define LEAST_ORDER_AT_JUMP 0.5

FieldVerdict accuracy_of(const Accuracy *accuracy, const Ladder *ladder, int field,
                         bool discontinuous);

/* That of the worst grade and, among those, of the largest share. */
FieldVerdict accuracy_of_worst(const Accuracy *accuracy, const Ladder *ladder, bool discontinuous);
