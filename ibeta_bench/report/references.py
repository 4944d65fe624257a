"""references.bib: the sources of the algorithms, suites and tests that a report used."""

from collections.abc import Iterator
from pathlib import Path

from ibeta_bench.analysis.study import Study

_SOURCES = {
    "de": {
        "de-rand-1-bin": ["storn1997"], "jade": ["zhang2009"], "shade": ["tanabe2013"], "l-shade": ["tanabe2014"],
        "jso": ["brest2017"], "lshade-rsp": ["stanovov2018"], "edev": ["wu2018"],
        "lshade-spacma": ["mohamed2017"], "lshade-cnepsin": ["awad2017"], "nl-shade-lbc": ["stanovov2022"],
        "l-srtde": ["stanovov2024"], "edev-textbook": ["wu2018", "choi2019"],
    },
    "obl": {
        "ibetacobl": ["choi2019"], "none": [], "obl": ["rahnamayan2008"], "obltvjr": ["rahnamayan2007rate"],
        "oblpgj": ["esmailzadeh2011"], "qobl": ["rahnamayan2007quasi"], "qrobl": ["ergezer2009"], "coobl": ["xu2011"],
        "gobl": ["wang2011"], "eobl": ["zhou2012"], "agobl": ["liu2014"], "betacobl": ["park2016"],
        "betacobl-linear1": ["park2016", "choi2019"], "betacobl-linear2": ["park2016", "choi2019"],
    },
    "suite": {
        "cec2013": ["cec2013"], "cec2014": ["cec2014"], "cec2017": ["cec2017"], "cec2022": ["cec2022"],
        "bbob": ["finck2009", "hansen2020"], "centre-bias": ["yao1999", "kudela2022", "kudela2023"],
    },
    "engineering": {
        "spring": ["kumar2020"], "pressure-vessel": ["kumar2020"], "welded-beam": ["yang2010"],
        "speed-reducer": ["kumar2020"], "three-bar-truss": ["kumar2020"], "cantilever": ["enoppy"],
        "gear-train": ["kumar2020"], "fm-sound": ["das2010"], "lennard-jones": ["das2010"], "radar": ["das2010"],
    },
}  # fmt: skip


def _used(study: Study) -> Iterator[tuple[str, str]]:
    """A plug-in counts as the built-in variant that it subclasses. Nothing is known of an import's origin."""
    for results in (each.results for each in study.comparisons):
        yield "suite", results.suite.name
        yield from (
            (results.suite.name, results.suite.name_of(each))
            for each in results.functions
            if not results.setting.members
        )
        own = set(results.own_labels)
        for entry in (each for each in results.setting.algorithms if each.label in own):
            parents = {"de": entry.parent, "obl": entry.parent_obl}
            for kind, part in results.identities[entry.label].parts.items():
                yield kind, parents.get(kind, "") if "source" in part else part["name"]


def _blocks() -> list[str]:
    return Path(__file__).with_suffix(".bib").read_text(encoding="utf-8").strip().split("\n\n")


def is_unedited(text: str) -> bool:
    return set(text.strip().split("\n\n")) <= set(_blocks())


def references(study: Study) -> str:
    keys = {key for kind, name in _used(study) for key in _SOURCES.get(kind, {}).get(name, ())}
    keys |= {"mann1947", "vargha2000"} if any(each.pairs for each in study.comparisons) else set()
    keys |= {"wilcoxon1945"} if len(study.signed_rank) or len(study.opposition) else set()
    keys |= {"piotrowski2025"} if study.has_several_budgets else set()
    keys |= {"garcia2010"} if any(len(each.friedman) for each in study.comparisons) else set()
    heading, *entries = _blocks()
    return (
        "\n\n".join([heading, *(each for each in entries if each[each.index("{") + 1 : each.index(",")] in keys)])
        + "\n"
    )
