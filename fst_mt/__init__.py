"""A finite-state lattice toolkit for machine translation."""
