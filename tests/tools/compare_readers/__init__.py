"""Compares two readers of STEP, face by face. `scripts/compare-readers` runs it."""
