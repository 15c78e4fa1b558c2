#include "base/units.h"

#include <stdio.h>
#include <string.h>

static _Thread_local MessageUnits current;

void message_units_use(MessageUnits units) {
    current = units;
}

Shown shown_to(int digits, char symbol, double value) {
    const bool fm = current.system == IN_FM;
    const char *unit = "";
    if (symbol == 'T') {
        unit = fm ? " MeV" : " GeV";
        value *= fm ? 1000 : 1;
    } else if (current.system == IN_KM) {
        unit = symbol == 't' ? " ms" : " km";
        value /= symbol == 't' ? MILLISECOND : KILOMETRE;
    } else if (fm && !(current.unitless && strchr(current.unitless, symbol))) {
        unit = " fm";
        value *= HBAR_C;
    }
    Shown result;
    snprintf(result.text, sizeof result.text, "%.*g%s", digits, value, unit);
    return result;
}

Shown shown(char symbol, double value) {
    return shown_to(6, symbol, value);
}
