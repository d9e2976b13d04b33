"""EPANET models: segments from their pipes, and measured roughness back into a copy."""
