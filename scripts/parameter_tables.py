"""Rewrite the tables of parameters at the end of docs/algorithms.md from the variants' own declarations."""

from pathlib import Path

from ibeta_bench.registry import REGISTRIES, describe_parameters

DOC = Path(__file__).parent.parent / "docs/algorithms.md"
MARK = "<!-- scripts/parameter_tables.py writes the rest. -->\n"


def tables() -> str:
    lines = []
    for kind, variants in REGISTRIES.items():
        meanings: dict[str, dict[str, list[str]]] = {}
        lines += ["", f"| `{kind}` | Defaults |", "|---|---|"]
        for name, variant in variants.items():
            parameters = describe_parameters(variant)
            lines.append(f"| `{name}` | {', '.join(f'{each.name}: {each.default}' for each in parameters)} |")
            for each in parameters:
                meanings.setdefault(each.name, {}).setdefault(each.meaning, []).append(f"`{name}`")
        lines += [
            "",
            "| Parameter | Meaning |",
            "|---|---|",
            *(
                f"| `{name}`{' of ' + ', '.join(owners) if len(senses) > 1 else ''} | {meaning} |"
                for name, senses in meanings.items()
                for meaning, owners in senses.items()
            ),
        ]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    DOC.write_text(DOC.read_text(encoding="utf-8").partition(MARK)[0] + MARK + tables(), encoding="utf-8")
