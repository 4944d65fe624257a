"""Ten engineering problems from the literature. docs/problems.md names the version of each."""
