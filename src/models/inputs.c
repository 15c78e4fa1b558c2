#include "models/inputs.h"

#include <stdio.h>

bool refuse_input(InputFault *fault, int input, const char *what, double value, const char *rule) {
    *fault = (InputFault){.input = input, .what = what, .value = value};
    snprintf(fault->rule, sizeof fault->rule, "%s", rule);
    return false;
}
