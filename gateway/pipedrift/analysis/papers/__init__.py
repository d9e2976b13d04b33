"""Published formulas, a module for each paper. SI units, except where a name says otherwise."""
