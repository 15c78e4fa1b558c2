/* Numbers kept by name, as lines of "name = value". One function of a module, such as
 * validity_keep, lists what it keeps, and serves both to save and to restore. */
#pragma once

#include "base/text.h"

/* To save, start from {0}. The owner frees the text. */
typedef struct {
    bool restoring;
    Text text;
} Ledger;

/* Saves the value exactly, or restores it. A name that the ledger lacks leaves the value alone. */
void ledger_keep(Ledger *ledger, double *value, const char *name_format, ...) PRINTF_LIKE(3, 4);
