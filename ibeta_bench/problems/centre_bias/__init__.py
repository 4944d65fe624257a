"""A test of whether an algorithm favours the centre of the box, after Kudela (2022, 2023)."""
