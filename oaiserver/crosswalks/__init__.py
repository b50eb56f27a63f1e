"""A unit in its context becomes one format. Nothing here reads or writes anything."""
