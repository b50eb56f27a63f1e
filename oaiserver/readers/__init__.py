"""Bytes in any input format become canonical EAD3 or authority records. Start at ``detect.read``."""
