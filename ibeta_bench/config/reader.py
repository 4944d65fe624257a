"""From a YAML document to a checked config."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ibeta_bench import limits
from ibeta_bench.config import lineup
from ibeta_bench.config.document import Node, document_of, read_document
from ibeta_bench.config.fields import Fields
from ibeta_bench.config.model import Config, SettingConfig
from ibeta_bench.config.places import Place, read_functions, read_places, read_settings
from ibeta_bench.errors import InputError
from ibeta_bench.names import choose_label, quoted
from ibeta_bench.plugins.loading import Plugin
from ibeta_bench.problems.centre_bias.catalog import CENTRE_BIAS, note_on_lacking_groups
from ibeta_bench.problems.suite import ZERO_BELOW, ValueSuite
from ibeta_bench.store.folders import check_name
from ibeta_bench.text import real_number


def _families(fields: Fields) -> list[lineup.Family]:
    if not fields.has("algorithms"):
        return lineup.paired(fields.entries("de", "de-rand-1-bin"), fields.entries("obl", "none"))
    for key in filter(fields.has, ("de", "obl")):
        with fields.node(key).blamed(key):
            raise InputError(f"`algorithms` already says what is compared. Remove `{key}`, or `algorithms`.")
    return lineup.listed(fields.entries("algorithms"))


def _threshold(text: str) -> float:
    if (threshold := real_number(text)) < 0:
        raise InputError(f"{quoted(text)} is too small. The least is 0.")
    return threshold


def _plugin_warnings(families: list[lineup.Family]) -> dict[Plugin, list[str]]:
    """Return the warnings about each plug-in. Two classes of one file are two plug-ins."""
    found = {}
    for family in families:
        for entry in family.entries:
            if entry.plugin and entry.plugin not in found:
                found[entry.plugin] = entry.warnings
    return found


def _centre_bias_warnings(root: Node, places: list[Place], functions: list[tuple[int, ...]]) -> list[str]:
    """Warn before the runs if the functions cannot give both figures of centre bias."""
    for place, chosen in zip(places, functions, strict=True):
        note = note_on_lacking_groups(set(chosen)) if place.suite is CENTRE_BIAS else ""
        if note:
            return [f"{root.path}: functions: {note} Leave the key out to run all 24."]
    return []


def _checked(root: Node, name: str) -> Config:
    fields = Fields(root)
    warnings: list[str] = []
    places = read_places(fields, warnings.append)
    settings = read_settings(fields, places)
    runs = fields.whole("runs", limits.RUNS)
    functions = read_functions(fields, places, warnings.append)
    name = fields.read("name", check_name, name)
    zero_below = fields.read("zero_below", _threshold, str(ZERO_BELOW))
    if fields.has("zero_below") and zero_below and all(isinstance(place.suite, ValueSuite) for place in places):
        warnings.append(f"{root.path}: zero_below has no effect, since these tables show values and not errors.")
    warnings += _centre_bias_warnings(root, places, functions)
    families = _families(fields)
    parts = []
    algorithms = iter(lineup.algorithms_by_setting(families, [each for of_place in settings for each in of_place]))
    for place, of_place, own_functions in zip(places, settings, functions, strict=True):
        for setting in of_place:
            parts.append(SettingConfig(setting, own_functions, runs or place.suite.runs, next(algorithms)))
    labels = [each.label for each in parts[0].algorithms]
    control = fields.read("control", lambda text: choose_label(text, labels), labels[0])
    plugin_warnings = _plugin_warnings(families)
    warnings += dict.fromkeys(text for texts in plugin_warnings.values() for text in texts)
    return Config(root.path, name, tuple(parts), zero_below, control, tuple(warnings), plugin_warnings=plugin_warnings)


def load_config(path: Path) -> Config:
    """Raises `InputError`, naming the file and the line, for anything wrong in it. Runs the plug-ins that it names."""
    return _checked(read_document(path), path.stem)


def config_from(keys: Mapping[str, Any]) -> Config:
    """Paths of plug-ins count from the current folder."""
    return _checked(document_of(keys), "study")
