#include "tables/table_label.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/allocate.h"
#include "tables/unit.h"

/* Names are compared without letter case, spaces and TeX's marks. */
static const struct {
    const char *quantity;
    int dimension;
    const char *aliases[10];
} QUANTITIES[] = {
    {"x", -1, {"r", "radius", "position"}},
    {"y", -1, {0}},
    {"z", -1, {"eta", "etas", "rapidity"}},
    {"T", 1, {"temp", "temperature"}},
    {"eps",
     4,
     {"e", "ed", "edens", "epsilon", "varepsilon", "energy", "energydensity", u8"\u03B5",
      u8"\u03F5"}},
    {"P", 4, {"pres", "press", "pressure"}},
    {"muB", ANY_DIMENSION, {"mu", "muBT", u8"\u03BCB", u8"\u03BC", "chemicalpotential"}},
    {"nB", ANY_DIMENSION, {"rhoB", "baryondensity"}},
    {"s", 3, {"entropy", "entropydensity", "sdens"}},
    {"I", 4, {"e3p", "eps3p", "epsilon3p", "trace", "traceanomaly", "interactionmeasure"}},
    {"time", -1, {"tau", "tau0", u8"\u03C4"}},
    {"vx", 0, {"vr", "velx", "velocityx", "xvelocity"}},
    {"vy", 0, {"vely", "velocityy", "yvelocity"}},
    {"vz", 0, {"veta", "velz", "velocityz", "zvelocity"}},
    {"v", 0, {"vel", "velocity"}},
    {"ux", 0, {"ur"}},
    {"pi_xx", 4, {0}},
    {"pi_xy", 4, {"piyx"}},
    {"pi_xz", 4, {"pizx"}},
    {"pi_yy", 4, {0}},
    {"pi_yz", 4, {"pizy"}},
    {"pi_zz", 4, {0}},
    {"Pi", 4, {"bulkpressure"}},
    {"Ttt", 4, {"T00"}},
    {"Ttx", 4, {"Txt", "T0x", "T01"}},
    {"Tty", 4, {"Tyt", "T0y", "T02"}},
    {"Ttz", 4, {"Tzt", "T0z", "T03"}},
};

static bool same_name(const char *name, const char *plain) {
    for (;; name++, plain++) {
        name += strspn(name, " _-^{}$\\.");
        plain += *plain == '_';
        if (tolower((unsigned char)*name) != tolower((unsigned char)*plain))
            return false;
        if (!*name)
            return true;
    }
}

bool name_means(const char *name, const char *quantity) {
    if (*name == '-') /* "-x" is not x */
        return false;
    for (int i = 0; i < COUNT_OF(QUANTITIES); i++)
        if (strcmp(quantity, QUANTITIES[i].quantity) == 0)
            for (const char *const *alias = QUANTITIES[i].aliases; *alias; alias++)
                if (same_name(name, *alias))
                    return true;
    return same_name(name, quantity);
}

int quantity_dimension(const char *quantity) {
    for (int i = 0; i < COUNT_OF(QUANTITIES); i++)
        if (strcmp(quantity, QUANTITIES[i].quantity) == 0)
            return QUANTITIES[i].dimension;
    return 0;
}

/* Where the unit starts in "T MeV", "T in MeV", "T/MeV" or "T_MeV", if `text` is at its mark. */
static const char *unbracketed_unit(const char *text) {
    if (!strchr(" /_,", *text))
        return NULL;
    bool subscript = *text == '_';
    text += strspn(text, " /_,");
    if (strncmp(text, "in ", 3) == 0)
        text += 3;
    Unit unit;
    if (subscript && strlen(text) == 1) /* as in "T_c" */
        return NULL;
    return unit_parse(text, &unit) ? text : NULL;
}

/* "1:T" and "[1] T" number their column. */
static const char *skip_numbering(const char *text) {
    const char *next = text + strspn(text, "[(");
    size_t digits = strspn(next, "0123456789");
    if (digits == 0 || !next[digits] || !strchr(":.)]=", next[digits]))
        return text;
    return next + digits + strspn(next + digits, ":.)]= ");
}

static void store(char *field, size_t size, const char *text, size_t length) {
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        length--;
    snprintf(field, size, "%.*s", (int)length, text);
}

/* "(x)" in "eps(x)" is an argument, not a unit. */
static bool is_argument(const char *text, size_t length) {
    return length == 1 && strchr("xyzrT", *text);
}

Label label_parse(const char *text) {
    Label label = {0};
    text = skip_numbering(text);
    const char *close = *text == '(' ? strchr(text, ')') : NULL;
    if (close && close[1] == '/') { /* as in "(e-3p)/T^4" */
        store(label.name, sizeof label.name, text + 1, (size_t)(close - text - 1));
        store(label.unit, sizeof label.unit, close + 2, strlen(close + 2));
        return label;
    }
    size_t length = 0;
    const char *unit = NULL;
    while (text[length] && !strchr("([", text[length]) && length < sizeof label.name &&
           !(unit = unbracketed_unit(text + length)))
        length++;
    store(label.name, sizeof label.name, text, length);
    text += length;
    if (*text == '(' && is_argument(text + 1, strcspn(text + 1, ")")) && text[2])
        text += 3 + strspn(text + 3, " /");
    if (!unit)
        unit = text;
    length = strlen(unit);
    if (length >= 2 && strchr("([", unit[0]) && strchr(")]", unit[length - 1]))
        store(label.unit, sizeof label.unit, unit + 1, length - 2);
    else
        store(label.unit, sizeof label.unit, unit, length);
    return label;
}
