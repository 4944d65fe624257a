"""The user's own modules that a plug-in imports, wherever they lie."""

import ast
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, resolve_name
from pathlib import Path

from ibeta_bench import limits
from ibeta_bench.errors import InputError
from ibeta_bench.names import quoted
from ibeta_bench.plugins.loading import Plugin, Source, own_search_path
from ibeta_bench.plugins.ownership import is_own_file, own_modules

_LOADED_LATE: set[str] = set()


def read_source(path: Path) -> str:
    try:
        if not path.is_file():
            raise InputError(f"there is no file {path}. The path counts from the config's folder.")
        if path.stat().st_size > limits.PLUGIN_BYTES:
            raise InputError(f"{path} is larger than the limit of {limits.PLUGIN_BYTES // 2**10:,} KiB.")
        return decode_source(path.read_bytes())
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"cannot read {quoted(path)} as Python: {error}. Save it as UTF-8.") from error


def forget_late_imports() -> set[str]:
    """So that a later study in this process reads them anew. Returns the modules that are then loaded."""
    while _LOADED_LATE:
        sys.modules.pop(_LOADED_LATE.pop(), None)
    return set(sys.modules)


def unseen_imports(plugins: Sequence[Plugin], loaded: Iterable[str]) -> list[str]:
    """Warnings about the modules that a run loaded in a way that no reading of its code could show."""
    digested = {Path(source.file).resolve() for plugin in plugins for source in plugin.sources}
    late = {name: Path(str(module.__file__)).resolve() for name, module in own_modules(loaded).items()}
    _LOADED_LATE.update(name for name in late if late[name] not in digested)
    files = sorted(set(late.values()) - digested)
    mend = "Import it at the top of the plug-in's file"
    return [
        f"a plug-in loads {file} only while it runs, so an edit to that file goes unnoticed. {mend}" for file in files
    ]


def locate(name: str) -> ModuleSpec | None:
    """As an import would, but without running any package, and without heed to what is already loaded."""
    parent, _, last = name.rpartition(".")
    if not parent:
        finders = (finder for finder in sys.meta_path if hasattr(finder, "find_spec"))
        return next(filter(None, (finder.find_spec(name, None) for finder in finders)), None)
    outer = locate(parent)
    spec = outer and PathFinder.find_spec(last, list(outer.submodule_search_locations or ()))
    if spec and spec.submodule_search_locations is not None:
        # The folders of a package without __init__.py would else be looked for again, at the top.
        folders = (Path(folder, last) for folder in outer.submodule_search_locations or ())  # type: ignore[union-attr]
        spec.submodule_search_locations = [str(folder) for folder in folders if folder.is_dir()]
    return spec


def _imported_names(text: str, package: str) -> Iterator[str]:
    """With the packages around them. Some are no modules, but names inside one."""
    names: list[str] = []
    # A syntax error is reported when the file is run.
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                names += ["." * node.level + ".".join(filter(None, [node.module, a.name])) for a in node.names]
            elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__")):
                names += [str(first.value) for first in node.args[:1] if isinstance(first, ast.Constant)]
    for name in names:
        with suppress(ImportError):
            parts = resolve_name(name, package).split(".")
            yield from (".".join(parts[: k + 1]) for k in range(len(parts)) if parts[k].isidentifier())


def _sets_things_up(text: str) -> bool:
    """As with `sys.path.append(…)` or `os.environ[…] = …`."""
    with suppress(SyntaxError, ValueError):
        nodes = list(ast.walk(ast.parse(text)))
        calls = any(isinstance(node, ast.Expr) and isinstance(node.value, ast.Call) for node in nodes)
        return calls or any(
            isinstance(n, ast.Attribute | ast.Subscript) and isinstance(n.ctx, ast.Store) for n in nodes
        )
    return True


def _files_beside(name: str, folder: Path) -> list[Path]:
    """Of a module or a whole package in the folder. Another of that name on the search path comes first."""
    own = folder / f"{name}.py"
    if "." in name or not (own.is_file() or (folder / name).is_dir()) or name == "ibeta_bench":
        return []
    if (spec := locate(name)) and spec.origin:
        origin = Path(spec.origin).resolve()
        if origin not in (own.resolve(), (folder / name / "__init__.py").resolve()) or not is_own_file(spec.origin):
            return []
    return [own] if own.is_file() else sorted((folder / name).rglob("*.py"))


def helpers_of(plugin: Source, package: str, paths: Sequence[str], loaded: Mapping[str, str]) -> tuple[Source, ...]:
    """Those that it imports, those that they import, and so on. `loaded` has the files that running it showed."""
    folder, found = Path(plugin.file).parent, dict[str, Source]()
    names, seen = [*loaded, *_imported_names(plugin.text, package)], set[str]()
    with own_search_path(paths):
        # A package that only gathers names is no part of the plug-in, but one that sets things up is.
        for outer in _imported_names(f"import {package}", ""):
            if (
                (spec := locate(outer))
                and is_own_file(spec.origin)
                and _sets_things_up(read_source(Path(str(spec.origin))))
            ):
                names.append(outer)
        while names:
            if (name := names.pop()) in seen or name in found:
                continue
            seen.add(name)
            beside = [] if package else _files_beside(name, folder)
            files = {".".join(path.relative_to(folder).with_suffix("").parts): path for path in beside}
            if not files and is_own_file(file := loaded.get(name) or getattr(locate(name), "origin", None)):
                files = {name: Path(str(file))}
            for module, path in files.items():
                source = Source(module.removesuffix(".__init__"), read_source(path), str(path))
                found[source.module] = source
                is_package = path.name == "__init__.py"
                names += _imported_names(source.text, source.module if is_package else module.rpartition(".")[0])
    if sum(len(source.text) for source in found.values()) > limits.HELPER_BYTES:
        raise InputError(f"its helpers are larger than the limit of {limits.HELPER_BYTES // 2**20} MiB. Install them.")
    return tuple(sorted(found.values()))
