"""The SQL catalogue, which holds the truth. Everything else can be remade from it."""
