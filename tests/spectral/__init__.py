"""Continuum solutions in flat spacetime, by a method that shares nothing with the product.

The method is Fourier collocation in space and DOP853 in time. It has no C or X fields, no limiter
and no numerical flux. `remake_references.py` writes the tables of `reference/` with it.
"""
