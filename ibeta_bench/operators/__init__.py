"""Donors, crossovers and repairs, which DE and OBL variants share."""
