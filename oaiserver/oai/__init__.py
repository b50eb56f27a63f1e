"""OAI-PMH 2.0. Start at ``verbs.respond``."""
