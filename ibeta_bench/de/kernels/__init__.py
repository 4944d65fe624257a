"""The compiled steps of the variants."""
