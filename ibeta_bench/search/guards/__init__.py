"""What protects a run from a user's code. A run of built-in variants needs none of it."""
