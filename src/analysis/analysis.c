#include "analysis/analysis.h"

#include <string.h>

void analysis_create(Analysis *analysis) {
    analysis->last_row = NAN;
    analysis->validity = validity_create();
}

static void note_front(Validity *validity, const Ladder *ladder) {
    const Level *finest = ladder_finest(ladder);
    const Axis *axis = &ladder->problem->config.grid.axis[0];
    double coarse = measure_steepness(ladder->team, finest - 1);
    double fine = measure_steepness(ladder->team, finest);
    validity_note_front(validity, finest->t, coarse, fine, axis->to - axis->from);
}

/* The finest three levels come last, and leave their figures in the validity. */
static void note_convergence(Analysis *analysis, const Ladder *ladder) {
    for (analysis->triples = 0; analysis->triples + 2 < ladder->count; analysis->triples++) {
        Convergence *convergence = &analysis->convergence[analysis->triples];
        measure_convergence(ladder->team, &ladder->level[analysis->triples], convergence);
        analysis->validity.order = convergence->norms[0].Q;
        analysis->validity.difference = convergence->norms[0].L1_fine;
    }
}

void analysis_update(Analysis *analysis, const Ladder *ladder) {
    const Level *finest = ladder_finest(ladder);
    analysis->measures = measure(ladder->team, finest);
    if (isnan(analysis->last_row))
        memcpy(analysis->initial_total, analysis->measures.total, sizeof analysis->initial_total);
    analysis->last_row = finest->t;
    validity_note_peaks(&analysis->validity, &ladder->problem->model, analysis->measures.column);
    note_convergence(analysis, ladder);
    if (ladder->count > 1)
        note_front(&analysis->validity, ladder);
}

void analysis_keep(Analysis *analysis, const Problem *problem, Ledger *ledger) {
    const Model *model = &problem->model;
    ledger_keep(ledger, &analysis->last_row, "last_row");
    for (int v = 0; v < model->conserved; v++)
        ledger_keep(ledger, &analysis->initial_total[v], "initial_total/%s",
                    model->variable[v].name);
    validity_keep(&analysis->validity, model, ledger);
}
