"""From YAML to a checked study, with its variants and plug-ins."""
