"""Compiles the kernel and the searches' loops into the wheel, or in place for an editable install.

It tries the machine's C compiler and then Zig's, from PyPI. If neither works, the wheel is plain Python.
SIMRAP_BUILD=required makes that an error, and SIMRAP_BUILD=checked also turns on the checks of bounds.
"""

import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent.parent
ZIG = "ziglang>=0.14,<0.18"
MODE = os.environ.get("SIMRAP_BUILD", "")

_SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")
_HEADERS = sysconfig.get_path("include")
_MACROS = ["-DSIMRAP_CHECKED"] * (MODE == "checked")
_FLAGS = [
    "-ffp-contract=off",  # a fused multiply-add rounds otherwise than Python does, and the two engines would part
    "-fno-tree-slp-vectorize",  # pairs of fields in one register make each event wait longer
    "-finline-limit=1000",
    "-g0",
    *["-O3"] * ("-O" not in os.environ.get("CFLAGS", "")),
    *_MACROS,
]
_SETUP = """
import sys, setuptools
module = setuptools.Extension(sys.argv[1], [sys.argv[1] + ".c"], extra_compile_args=sys.argv[2:])
setuptools.setup(ext_modules=[module], py_modules=[], script_args=["build_ext", "-b", ".", "-t", "objects"])
"""


def _python(folder: Path, *arguments: str | Path, **environment: str) -> None:
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=folder, env=os.environ | environment, check=True, capture_output=True, text=True)


def _to_c(source: Path, module: str) -> None:
    checks = dict.fromkeys(("boundscheck", "initializedcheck"), MODE == "checked")
    directives = {**checks, "wraparound": False, "cdivision": True, "infer_types": True, "auto_pickle": False}
    options = (f"-X{name}={value}" for name, value in directives.items())
    _python(source.parent, "-m", "cython", "-3", *options, "--module-name", module, source.name)


def _with_the_machines_compiler(source: Path) -> None:
    flags = ["/fp:precise", *_MACROS] if sys.platform == "win32" else _FLAGS
    _python(source.parent, "-c", _SETUP, source.stem, *flags)


def _fetch_zig(folder: Path) -> None:
    """It is no requirement of the build, since pip would then give up where it cannot be had."""
    if find_spec("ziglang") is None:
        _python(folder, "-m", "pip", "install", "--only-binary=:all:", "--retries=1", "--target", folder, ZIG)


def _with_zig(source: Path) -> None:
    linking = {
        "win32": [f"-L{sys.base_prefix}/libs", f"-lpython{sysconfig.get_config_var('VERSION')}"],
        "darwin": ["-undefined", "dynamic_lookup"],
    }.get(sys.platform, ["-fPIC"])
    options = ["-shared", "-mcpu=baseline", "-fwrapv", "-DNDEBUG", "-O3", *_FLAGS, f"-I{_HEADERS}", *linking]
    caches = dict.fromkeys(("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"), str(source.parent / "cache"))
    files = [f"{source.stem}.c", "-o", source.stem + _SUFFIX]
    _python(source.parent, "-m", "ziglang", "cc", *files, *options, **caches)


def _for_each(work: Callable[..., None], *arguments: Any) -> None:
    with ThreadPoolExecutor() as threads:
        list(threads.map(work, *arguments))


def _compiled(folder: Path) -> tuple[dict[Path, Path], str]:
    """Each module that was built with its place under the root, and why there are none if so."""
    marks = runpy.run_path(str(ROOT / "simrap/core/compiled.py"))
    as_one_module = runpy.run_path(str(ROOT / "build_hook/translation.py"))["as_one_module"]
    modules = {marks["module_name"](package): package for package in marks["PACKAGES"]}
    sources = [folder / f"{module.rpartition('.')[2]}.pyx" for module in modules]
    for source, package in zip(sources, modules.values(), strict=True):
        source.write_text(as_one_module(package, marks["sources"](package)), "utf-8")
    if not Path(_HEADERS, "Python.h").exists():
        return {}, f"Python's headers are not in {_HEADERS}"
    try:
        _for_each(_to_c, sources, modules)
        try:
            _for_each(_with_the_machines_compiler, sources)
        except subprocess.CalledProcessError as error:
            print(f"The C compiler failed, so Zig's is tried:\n{error.stderr[-2000:]}", file=sys.stderr)
            _fetch_zig(folder)
            _for_each(_with_zig, sources)
    except subprocess.CalledProcessError as error:
        return {}, error.stderr
    places = (Path(module.replace(".", "/") + _SUFFIX) for module in modules)
    return {folder / place.name: place for place in places}, ""


class CompileHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        built, trouble = _compiled(Path(self._folder.name))
        if trouble and MODE:
            raise RuntimeError(f"simrap could not be compiled:\n{trouble}")
        if trouble:
            self.app.display_warning(f"simrap could not be compiled, and will run as plain Python:\n{trouble}")
        for file, place in built.items():
            if version == "editable":
                for old in (ROOT / place.parent).glob(f"_compiled_*{_SUFFIX}"):
                    old.unlink()
                shutil.move(shutil.copy(file, ROOT / place.with_suffix(".draft")), ROOT / place)
            else:
                build_data["force_include"][str(file)] = place.as_posix()
                build_data |= {"pure_python": False, "infer_tag": True}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
