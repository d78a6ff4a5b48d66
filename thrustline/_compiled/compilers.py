"""Finding the C compilers of this machine without running any, and running one."""

import os
import shlex
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path

import numpy as np

from thrustline._base.errors import BackendError

SECONDS = 120.0  # for one run of a compiler
SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_FLAGS = ["-O2", "-fno-math-errno", "-DTHRUSTLINE_PREFIX"]
# Without one of these, the `cc` of macOS is a stub that opens a dialog.
_APPLE_TOOLS = (
    "/var/db/xcode_select_link/usr/bin",
    "/Library/Developer/CommandLineTools/usr/bin/clang",
    "/Applications/Xcode.app/Contents/Developer/usr/bin",
)


@dataclass(frozen=True)
class Compiler:
    """A command that takes GCC's options. `stamp` changes when it is upgraded."""

    command: tuple[str, ...]
    stamp: str

    def build(self, text: str) -> bytes:
        """The shared library of this C text, for this processor."""
        import platform
        import tempfile

        intel = platform.machine().lower() in ("x86_64", "amd64", "i386", "i686", "x86")
        native = "-march=native" if intel else "-mcpu=native"
        # On Windows a library cannot count on finding the compiler's own.
        shared = ["-shared", "-static-libgcc" if sys.platform == "win32" else "-fPIC"]
        try:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
                folder, library = Path(name), f"solver{SUFFIX}"
                (folder / "solver.c").write_text(text, encoding="utf-8")
                options = [*_FLAGS, *shared, "-o", library, "solver.c", "-lm"]
                said = self._run([native, *options], folder)
                if said and "native" in said:  # it does not know this processor
                    said = self._run(options, folder)
                if said:
                    raise BackendError(f"{self.command[0]} failed: {said}")
                return (folder / library).read_bytes()
        except OSError as error:
            raise BackendError(f"{self.command[0]} gave no library: {error.strerror}") from None

    def _run(self, options: list[str], folder: Path) -> str:
        """Nothing, or what it said on failing."""
        import subprocess

        with (folder / "log").open("w+", encoding="utf-8", errors="replace") as log:
            process = subprocess.Popen(
                [*self.command, *options], cwd=folder, stdin=subprocess.DEVNULL, stdout=log,
                stderr=log, start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )  # fmt: skip
            try:
                if not process.wait(SECONDS):
                    return ""
            except subprocess.TimeoutExpired:
                raise BackendError(f"{self.command[0]} took more than {SECONDS:g} s") from None
            finally:
                if process.poll() is None:  # also after Ctrl-C
                    if sys.platform != "win32":
                        with suppress(OSError):
                            os.killpg(process.pid, signal.SIGKILL)  # with the programs it started
                    process.kill()
                    process.wait()
            log.seek(0)
            lines = log.read(100_000).strip().splitlines()
        errors = [line for line in lines if "error" in line] or lines
        return errors[0][:300] if errors else f"exit status {process.returncode}"


def compilers() -> list[Compiler]:
    """The one in CC alone, or else all that are installed, the system's first."""
    found: dict[str, Compiler] = {}
    for name, *words in _commands():
        if (path := shutil.which(name)) and not _is_unfit(path):
            with suppress(OSError):
                real = Path(path).resolve()
                stamp = f"{real} {words} {real.stat().st_size} {real.stat().st_mtime_ns}"
                found.setdefault(stamp, Compiler((str(Path(path).absolute()), *words), stamp))
    return list(found.values())


def _commands() -> Iterator[list[str]]:
    chosen = os.environ.get("CC", "").strip()
    if chosen and Path(chosen).stem.lower() not in ("cl", "clang-cl"):  # these take MSVC's options
        if shutil.which(chosen):  # a path with spaces
            yield [chosen]
        else:
            with suppress(ValueError):
                yield [word.strip('"') for word in shlex.split(chosen, posix=os.name != "nt")]
        return
    yield from (["cc"], ["gcc"], ["clang"])
    if (zig := find_spec("ziglang")) and zig.origin:
        yield [str(Path(zig.origin).with_name("zig.exe" if os.name == "nt" else "zig")), "cc"]


def _is_unfit(path: str) -> bool:
    if sys.platform == "darwin" and path.startswith("/usr/bin/"):
        tools = (*_APPLE_TOOLS, os.environ.get("DEVELOPER_DIR", ""))
        return not any(map(os.path.exists, tools))
    # Windows looks in the working folder first, which may hold anybody's files.
    return sys.platform == "win32" and Path(path).parent == Path()


@cache
def processor() -> str:
    """What tells this processor from one that might not run its libraries."""
    numpy = getattr(getattr(np, "_core", None), "_multiarray_umath", None)
    facts = [sys.platform, sys.maxsize, getattr(numpy, "__cpu_features__", "")]
    facts.append(os.environ.get("PROCESSOR_IDENTIFIER"))
    with suppress(OSError), Path("/proc/cpuinfo").open(errors="replace") as lines:
        steady = ("model", "flags", "features", "cpu part", "isa")
        facts += [line for line in takewhile(str.strip, lines) if line.lower().startswith(steady)]
    return repr(facts)
