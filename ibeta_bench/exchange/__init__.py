"""Results in and out of a store: CEC result files, CSV tables of runs, and archives."""
