"""The SQLite file of an experiment, and its results as data frames."""
