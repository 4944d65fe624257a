"""Record what a release makes of the plug-ins in tests/data/released/subclasses.

Unpack the release into a folder that is named after its commit, and pass that folder:

    mkdir 4673cd3 && git archive 4673cd3 | tar -x -C 4673cd3
    python scripts/record_subclasses.py 4673cd3

A release records the digests of its own plug-ins. The release that the keys come from also runs the older plug-ins, so
record it last. To add a plug-in, save its file in its release's folder and give it a "config" in recorded.json.
"""

import contextlib
import json
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE_OF_KEYS = "0ccce7d"


def record(release: Path) -> None:
    """Run the plug-ins with the release in this folder, and update recorded.json."""
    # These imports come late, because the release must be found before any installed version.
    sys.path[:0] = [str(release), str(ROOT / "tests")]
    from click.testing import CliRunner
    from test_released_subclasses import CASES, RECORDED, stored_key_and_digest, write_case

    import ibeta_bench
    from ibeta_bench.cli import main

    if not Path(ibeta_bench.__file__).is_relative_to(release):
        sys.exit(f"{release} does not hold the package ibeta_bench.")

    for name, case in CASES.items():
        is_own = name.startswith(f"{release.name}/")
        if not is_own and release.name != RELEASE_OF_KEYS:
            continue

        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            result = CliRunner().invoke(main, ["run", str(write_case(name)), "--jobs", "1"])
            key, digest = stored_key_and_digest()

        if result.exit_code != 0:
            print(f"{name} fails:\n{result.output}")
            if is_own:
                sys.exit("A plug-in must run in its own release.")
            digest = None
        if is_own:
            case["digest"] = digest
        if release.name == RELEASE_OF_KEYS:
            record_key(name, case, key, digest)

    lines = [f"{json.dumps(name)}: {json.dumps(case)}" for name, case in sorted(CASES.items())]
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record_key(name: str, case: dict, key: str | None, digest: str | None) -> None:
    """Note the key as one to avoid if the runs under it are not those of the plug-in's own release."""
    case.pop("key", None)
    case.pop("spoiled_key", None)
    if "later_digest" in case:
        case["later_digest"] = digest
    if digest == case["digest"]:
        case["key"] = key
    else:
        print(f"{name} does not give the runs of its own release.")
        # A run that failed left nothing under its key.
        case["spoiled_key"] = key if digest else None


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    record(Path(sys.argv[1]).resolve())
