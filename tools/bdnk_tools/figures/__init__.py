"""Everything that is drawn: the look, single panels and whole figures."""
