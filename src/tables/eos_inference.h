/* What the numbers of an equation of state reveal about its columns and units. Each function
 * refuses, naming the key to set, unless exactly one reading makes sense. */
#pragma once

#include "tables/table.h"

/* Finds T, eps and P, the first three of the request, among unnamed columns, by the identity
 * dP/d(ln T) = eps + P. */
bool eos_infer_columns(Table *table, Error *error);

/* Gives a unit to each of T, eps and P that has none. The rows must be in order of rising T. */
bool eos_infer_units(Table *table, Error *error);
