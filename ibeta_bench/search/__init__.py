"""The population, the evaluation budget, and the one loop that joins a DE with an OBL."""
