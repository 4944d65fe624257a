"""What a problem and a suite are, and the suites that we have."""
