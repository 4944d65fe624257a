"""Limits on input, each far above real use. docs/configs.md lists them."""

CONFIG_BYTES = 256 * 2**10
PLUGIN_BYTES = 2**20
HELPER_BYTES = 32 * 2**20
IMPORT_BYTES = 256 * 2**20
IMPORT_FILES = 100_000
YAML_DEPTH = 16
YAML_VALUES = 20_000
"""Counted with aliases expanded."""
LABEL_LENGTH = 100
POPULATION = 100_000
ALGORITHMS = 1_000
PROBLEMS = 200
"""In a suite of the user's."""
DIMENSION = 100_000
RUNS = 100_000
PLANNED_RUNS = 5_000_000
BUDGET = 10**12
BUDGETS = 20
"""In the list of one config."""
SEED = 2**64 - 1
JOBS = 4_096
