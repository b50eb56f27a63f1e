"""Where the triples are queried: an embedded or a remote store, behind worker processes."""
