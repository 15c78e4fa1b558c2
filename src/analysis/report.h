/* The validity report, in words. */
#pragma once

#include "analysis/validity.h"

void report_validity(const Evidence *evidence, Text *text);
