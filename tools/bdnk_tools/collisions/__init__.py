"""Heavy-ion collisions: the freeze-out surface, its hadrons, and sets of events."""
