"""The build backend: scikit-build-core, with Zig's Clang where the machine has no C++ compiler."""

import os
import platform
import subprocess
import sys
import sysconfig
import threading
import time
from importlib.util import find_spec
from itertools import count
from pathlib import Path

from scikit_build_core import build
from scikit_build_core.build import *  # noqa: F403

Settings = dict[str, str | list[str]] | None

ZIG = "ziglang==0.17.1"  # Zig's command line changes between releases.
# Fails on a compiler that is too old, is not GCC or Clang, or lacks its standard library.
PROBE = b"#include <optional>\nstd::optional<int> bits = __builtin_popcount(1);\n"


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    return _fetched() + build.get_requires_for_build_wheel(config_settings)


def get_requires_for_build_editable(config_settings: Settings = None) -> list[str]:
    return _fetched() + build.get_requires_for_build_editable(config_settings)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return build.build_wheel(wheel_directory, _with_compiler(config_settings), metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    settings = _with_compiler(config_settings)
    return build.build_editable(wheel_directory, settings, metadata_directory)


def _fetched() -> list[str]:
    headers = Path(sysconfig.get_path("include"))
    if not (headers / "Python.h").exists():
        sys.exit(
            f"rmra needs Python's header files, and {headers} has no Python.h. Install "
            "python3-dev (Debian, Ubuntu) or python3-devel (Fedora, SUSE), and try again."
        )
    return [] if _compiler() else [ZIG, "ninja"]


def _compiler() -> str | None:
    """The one that CXX names, or else the first that works. None stands for Zig."""
    if named := os.environ.get("CXX"):
        return None if named == "zig" else named
    if sys.platform == "win32":
        return None  # Microsoft's lacks the extensions, and MinGW's modules need its DLLs.
    return next(filter(_works, ("c++", "g++", "clang++")), None)


def _works(compiler: str) -> bool:
    command = [compiler, "-std=c++17", "-fsyntax-only", "-xc++", "-"]
    try:
        return subprocess.run(command, input=PROBE, capture_output=True).returncode == 0
    except OSError:
        return False


def _with_compiler(settings: Settings) -> Settings:
    if compiler := _compiler():
        os.environ["CXX"] = compiler
        return settings
    package = find_spec("ziglang")
    if not package or not package.origin:
        sys.exit(f"rmra needs a C++ compiler: install GCC or Clang, or pip install {ZIG} ninja")
    zig = Path(package.origin).with_name("zig.exe" if sys.platform == "win32" else "zig")
    os.environ["CMAKE_GENERATOR"] = "Ninja"
    threading.Thread(target=_show_life, daemon=True).start()
    return {
        "cmake.define.RMRA_ZIG": zig.as_posix(),
        "cmake.define.RMRA_ZIG_TARGET": _zig_target(),
        **(settings or {}),
    }


def _show_life(interval: int = 20) -> None:
    """At its first link, Zig compiles its C++ library, and says nothing for minutes."""
    for seconds in count(interval, interval):
        time.sleep(interval)
        print(f"Building with Zig: {seconds} s of about five minutes", file=sys.stderr, flush=True)


def _zig_target() -> str:
    """Left to itself, Zig would build for this very processor, and pip's cache may be shared."""
    machine = platform.machine().lower()
    machine = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine)
    if sys.platform == "win32":  # An x86 Python on ARM is told the processor's name, not its own.
        return f"{'x86_64' if 'amd64' in sysconfig.get_platform() else machine}-windows-gnu"
    if sys.platform == "darwin":
        return f"{machine}-macos"
    library, version = platform.libc_ver()
    if library != "glibc":
        return f"{machine}-linux-musl"
    minor = min(int(version.split(".")[1]), 28)  # What manylinux_2_28 allows.
    return f"{machine}-linux-gnu.2.{minor}"
