"""Whether a site is worth instrumenting, before any sensor is bought."""
