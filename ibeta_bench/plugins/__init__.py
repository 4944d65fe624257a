"""Finding, loading, digesting and checking users' code."""
