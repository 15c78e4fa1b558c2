#include "tables/unit.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/allocate.h"
#include "base/units.h"

static const struct {
    const char *symbol;
    Unit unit;
} SYMBOLS[] = {{"GeV", {1, 1, 0}}, {"MeV", {1e-3, 1, 0}}, {"fm", {1 / HBAR_C, -1, 0}},
               {"c", {1, 0, 0}},   {"1", {1, 0, 0}},      {"T", {1, 1, 1}}};

static bool skip(const char **text, const char *word) {
    bool found = strncasecmp(*text, word, strlen(word)) == 0;
    if (found)
        *text += strlen(word);
    return found;
}

/* One digit, as in "^3", "**-3", "^{-3}", "3" or in superscripts; 1 if there is none. */
static int read_power(const char **text) {
    static const char *const SUPERSCRIPTS[] = {u8"\u00B9", u8"\u00B2", u8"\u00B3", u8"\u2074"};
    const char *next = *text + strspn(*text, "^*{($");
    int sign = skip(&next, "-") || skip(&next, u8"\u207B") ? -1 : 1;
    int power = isdigit((unsigned char)*next) ? *next++ - '0' : 0;
    for (int i = 0; !power && i < COUNT_OF(SUPERSCRIPTS); i++)
        if (skip(&next, SUPERSCRIPTS[i]))
            power = i + 1;
    if (!power)
        return 1;
    *text = next;
    return sign * power;
}

static const Unit *read_symbol(const char **text) {
    for (int i = 0; i < COUNT_OF(SYMBOLS); i++)
        if (skip(text, SYMBOLS[i].symbol))
            return isalpha((unsigned char)**text) ? NULL : &SYMBOLS[i].unit;
    return NULL;
}

bool unit_parse(const char *text, Unit *unit) {
    static const char *const FILLERS = " *_()[]{}$";
    *unit = (Unit){.factor = 1};
    text += strspn(text, FILLERS);
    if (skip(&text, "-") || skip(&text, "dimensionless"))
        return !text[strspn(text, FILLERS)];
    do {
        int sign = skip(&text, "/") || skip(&text, "per") ? -1 : 1;
        text += strspn(text, FILLERS);
        const Unit *symbol = read_symbol(&text);
        if (!symbol)
            return false;
        int power = sign * read_power(&text);
        if (isdigit((unsigned char)*text))
            return false;
        unit->factor *= pow(symbol->factor, power);
        unit->dimension += power * symbol->dimension;
        unit->temperature_power += power * symbol->temperature_power;
        text += strspn(text, FILLERS);
    } while (*text);
    return true;
}

bool unit_equals(Unit a, Unit b) {
    return fabs(a.factor / b.factor - 1) < 1e-12 && a.dimension == b.dimension &&
           a.temperature_power == b.temperature_power;
}

double unit_at(Unit unit, double T) {
    return unit.factor * (unit.temperature_power ? pow(T, unit.temperature_power) : 1);
}
