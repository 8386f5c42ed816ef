"""Writes a study's Python functions into its folder as scripts, so that it runs again without them.

A script has the source of the function and of the user's own functions and classes that it uses,
the imports that they need, and the values of their other global names.
"""

from __future__ import annotations

import ast
import dis
import hashlib
import inspect
import os
import pickle
import sys
import sysconfig
import textwrap
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ._functions import Function, Role

_FOLDER = "python_functions"
_MOST_PICKLED_BYTES = 1_000_000


def run_archived(role: Role, function: Callable[..., Any]) -> None:
    """The last line of every archived script calls this, so its name and arguments must stay."""
    from ._bridge import constants
    from ._worker import call

    call(Function(role, function), int(os.environ.get("HARNESS_SEED", 0)), constants())


def _is_installed(module_name: str) -> bool:
    if module_name.partition(".")[0] in {*sys.stdlib_module_names, __package__}:
        return True
    path = getattr(sys.modules.get(module_name), "__file__", None) or ""
    folders = (sysconfig.get_path("purelib"), "site-packages", "dist-packages")
    return module_name != "__main__" and any(folder in path for folder in folders)


def _global_names(code: CodeType) -> Iterator[str]:
    steps = dis.get_instructions(code)
    yield from (step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _global_names(inner)


class _Script:
    def __init__(self) -> None:
        self.parts = ["from __future__ import annotations", "import functools\nimport pickle"]
        self._bound: dict[str, object] = {}

    def bind(self, name: str, value: object) -> None:
        """Adds the code that gives `name` this value."""
        if name in self._bound:
            if self._bound[name] is not value:
                raise ValueError(f"`{name}` stands for two different things")
            return
        self._bound[name] = value
        if isinstance(value, ModuleType):
            module = value.__name__
            if not _is_installed(module):
                raise ValueError(f"it uses your module `{module}` as a whole")
            self.parts.append(f"import {module}" + f" as {name}" * (name != module))
        elif isinstance(value, partial):
            self.bind(f"{name}_function", value.func)
            self.bind(f"{name}_arguments", (value.args, value.keywords))
            own = f"{name}_function, *{name}_arguments[0], **{name}_arguments[1]"
            self.parts.append(f"{name} = functools.partial({own})")
        elif isinstance(value, FunctionType | type) and not _is_installed(value.__module__):
            self._define(name, value)
        else:
            self.parts.append(f"{name} = {_expression(value)}")

    def _define(self, name: str, value: FunctionType | type) -> None:
        if value.__name__ == "<lambda>":
            raise ValueError("a lambda has no source of its own; write it with `def`")
        source = textwrap.dedent(inspect.getsource(value)).rstrip()
        scope = dict(getattr(value, "__globals__", None) or vars(sys.modules[value.__module__]))
        if isinstance(value, FunctionType):
            cells = (cell.cell_contents for cell in value.__closure__ or ())
            scope.update(zip(value.__code__.co_freevars, cells, strict=True))
        self._bound.setdefault(value.__name__, value)
        code = compile(f"from __future__ import annotations\n{source}", name, "exec")
        for used in dict.fromkeys(_global_names(code)):
            if used in scope and not used.startswith("__"):
                self.bind(used, scope[used])
        self.parts.append(source + f"\n{name} = {value.__name__}" * (name != value.__name__))


def _expression(value: object) -> str:
    text = repr(value)
    try:
        literal = ast.literal_eval(text)
        if type(literal) is type(value) and literal == value:
            return text
    except (ValueError, SyntaxError):
        pass
    if isinstance(value, FunctionType | type) or _is_installed(type(value).__module__):
        data = pickle.dumps(value)
        if len(data) <= _MOST_PICKLED_BYTES and b"__main__" not in data:
            return f"pickle.loads({data!r})  # {' '.join(text.split())[:60]}"
    raise ValueError(f"it uses a value of type {type(value).__name__} that cannot be written out")


def _source(name: str, function: Function) -> str:
    script = _Script()
    try:
        script.bind("archived", function.call)
    except Exception as error:
        print(
            f"note: the result folder has no copy of the function `{name}`: {error}",
            file=sys.stderr,
        )
        reason = f"This function could not be archived: {error}. Run its study from Python."
        return f"raise SystemExit({reason!r})\n"
    ending = f'run_archived("{function.role}", archived)\n'
    opening = "from steady_harness._archive import run_archived"
    return "\n\n".join([script.parts[0], opening, *script.parts[1:], ending])


def write(folder: Path, functions: Mapping[str, Function]) -> None:
    """Adds `functions` to the archive of the result folder `folder`."""
    listing = folder / "archive/SHA256SUMS"
    lines = listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []
    hashes = {name: own for own, _, name in (line.partition("  ") for line in lines)}
    for name, function in functions.items():
        # The prefix keeps a script from hiding a module of its own name.
        script = f"{_FOLDER}/function_{name}.py"
        command = f'exec "${{PYTHON:-python3}}" {script}\n'
        texts = {script: _source(name, function), f"{_FOLDER}/{name}": command}
        for path, text in texts.items():
            (listing.parent / _FOLDER).mkdir(parents=True, exist_ok=True)
            (listing.parent / path).write_bytes(text.encode())
            hashes[path] = hashlib.sha256(text.encode()).hexdigest()
    text = "".join(f"{own}  {name}\n" for name, own in sorted(hashes.items()))
    listing.write_text(text, encoding="utf-8")
