/* The validity report, in words. */
#pragma once

#include "analysis/report/verdicts.h"

void report_validity(const Evidence *evidence, Text *text);
