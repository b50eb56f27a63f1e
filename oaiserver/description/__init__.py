"""The model of archival description: units in their context. No I/O."""
