"""The noiseless BBOB functions, from the `ioh` package."""
