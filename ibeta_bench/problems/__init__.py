"""What a problem and a suite are, with the CEC suites, BBOB, the engineering problems and the user's own."""
