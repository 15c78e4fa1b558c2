#include "analysis/symptoms.h"

#include <stdlib.h>

#include "base/units.h"

static void add_symptom(Symptoms *symptoms, const Model *model, int field, double weight,
                        Selection *selection) {
    if (symptoms->count == MAX_SYMPTOMS)
        return;
    const int s = symptoms->count++;
    symptoms->field[s] = field;
    symptoms->place[s] = selection_add(selection, model, field);
    symptoms->weight[s] = weight;
}

/* A point's trouble is its judged fields in units of their thresholds, and a little of its speed.
 */
void symptoms_begin(Symptoms *symptoms, const Level *level, Selection *selection) {
    const Model *model = &level->problem->model;
    const Block *block = &level->stepper.block;
    symptoms->t = level->t;
    symptoms->count = 0;
    for (int f = 0; f < model->observables; f++)
        if (model->observable[f].roles & SYMPTOM)
            add_symptom(symptoms, model, f, model->observable[f].roles & ORDER_ONE ? 0.01 : 0,
                        selection);
    for (const HistoryColumn *c = model->column; c < model->column + model->columns; c++)
        if (c->statistic == LARGEST && c->judgement.criterion)
            add_symptom(symptoms, model, c->field, 1 / fmax(c->judgement.doubtful, 0.01),
                        selection);
    const int most = (int)lround(pow(MAX_REGIONS, 1.0 / block->grid.axes));
    for (int d = 0; d < 3; d++) {
        symptoms->width[d] = (block->size[d] - 1) / most + 1;
        symptoms->regions[d] = (block->size[d] - 1) / symptoms->width[d] + 1;
    }
    for (int r = 0; r < MAX_REGIONS; r++)
        symptoms->worst[r].trouble = -1;
}

void symptoms_note(Symptoms *symptoms, const Strip *strip, const Observation *observation) {
    const int *at = strip->index, *width = symptoms->width, *regions = symptoms->regions;
    Row trouble = {0};
    for (int s = 0; s < symptoms->count; s++) {
        const double *values = observation->field[symptoms->place[s]];
        for (int i = 0; symptoms->weight[s] > 0 && i < strip->length; i++)
            trouble[i] += square(symptoms->weight[s] * values[i]);
    }
    WorstPoint *point =
        &symptoms->worst[(at[2] / width[2] * regions[1] + at[1] / width[1]) * regions[0] +
                         at[0] / width[0]];
    for (int i = 0, end = width[0] - at[0] % width[0]; i < strip->length; end += width[0]) {
        int worst = i;
        for (; i < fewer(end, strip->length); i++)
            worst = trouble[i] > trouble[worst] ? i : worst;
        if (trouble[worst] > point->trouble) {
            *point = (WorstPoint){(float)trouble[worst], .index = {at[0] + worst, at[1], at[2]}};
            for (int s = 0; s < symptoms->count; s++)
                point->value[s] = (float)observation->field[symptoms->place[s]][worst];
        }
        point++;
    }
}

static const WorstPoint *worst_within_reach(const Symptoms *symptoms, const Level *level,
                                            const int index[3]) {
    const WorstPoint *worst = NULL;
    for (const WorstPoint *p = symptoms->worst; p < symptoms->worst + MAX_REGIONS; p++) {
        bool near = p->trouble > (worst ? worst->trouble : -1);
        for (int d = 0; near && d < level->stepper.block.grid.axes; d++)
            near = abs(p->index[d] - index[d]) <=
                   symptoms->width[d] + MAX_HALO +
                       (level->failure->t - symptoms->t) * level->stepper.inverse_spacing[d];
        worst = near ? p : worst;
    }
    return worst;
}

void symptoms_describe(const Symptoms *symptoms, const Level *level, const int index[3],
                       Grade *grades, Text *text) {
    const Model *model = &level->problem->model;
    const Block *block = &level->stepper.block;
    const WorstPoint *point = symptoms->count ? worst_within_reach(symptoms, level, index) : NULL;
    if (!point)
        return;
    int place[3];
    for (int d = 0; d < 3; d++)
        place[d] = block->start[d] + point->index[d];
    text_append(text, ". Before that, at t = %s, ", shown('t', symptoms->t).text);
    grid_describe_point(&block->grid, place, text);
    for (int s = 0; s < symptoms->count; s++) {
        const Observable *field = &model->observable[symptoms->field[s]];
        const double value = point->value[s];
        text_append(text, "%s%s = ", s ? ", " : ", the fluid had ", field->name);
        if (field->roles & TEMPERATURE)
            text_append(text, "%s", shown_to(4, 'T', value).text);
        else
            text_append(text, "%.*g", field->roles & ORDER_ONE ? 4 : 2, value);
        for (int c = 0; c < model->columns; c++)
            if (model->column[c].statistic == LARGEST &&
                model->column[c].field == symptoms->field[s])
                grades[c] = column_grade(&model->column[c], fabs(value));
    }
}
