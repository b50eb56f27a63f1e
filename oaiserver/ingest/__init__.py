"""The pipeline: read, describe, render, compare, commit; and the work that keeps an instance whole."""
