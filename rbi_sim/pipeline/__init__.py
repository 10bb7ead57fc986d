"""Pipeline stress-corrosion cracks as functions of arrays."""
