"""Which files in a folder are this program's own. No other file is ever replaced or removed."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from hpga_mpi.common.errors import InputError
from hpga_mpi.store.folder import make_folder, remove, unusable, write_atomically

LEDGER, KEPT = ".hpga-mpi-files", "inputs"
REPORT, HANDOUT, PLOTS, SUMMARIES = "report.html", "handout.html", "plots", ("summary.csv", "summary.tex")
CALENDAR = "timetable.ics"
_FOR_PROGRAMS = (".bin", ".json", ".drat")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def foreign(path: Path) -> InputError:
    return InputError(f"{path} was not written by hpga-mpi, and would be lost. Move it, or write somewhere else.")


class Ledger:
    """Each line of its file has the digest and the name of something that was written. An edited file is kept aside."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._digests: defaultdict[str, set[str]] = defaultdict(set)
        self._checked: set[str] = set()
        self._load()

    def _load(self) -> None:
        path = self.folder / LEDGER
        if not path.exists():
            for name in _files_of_older_release(self.folder):
                self._enter(name, (self.folder / name).read_bytes())
            return
        for line in path.read_text(errors="replace").splitlines():
            digest, _, name = line.partition(" ")
            if re.fullmatch(rf"({PLOTS}/)?\w[\w.+-]*", name):
                self._digests[name].add(digest)

    def _enter(self, name: str, data: bytes) -> None:
        """Only what people edit is worth its digest."""
        if (digest := "-" if name.endswith(_FOR_PROGRAMS) else _digest(data)) not in self._digests[name]:
            self._digests[name].add(digest)
            try:
                with open(self.folder / LEDGER, "a") as file:
                    file.write(f"{digest} {name}\n")
            except OSError as error:
                raise unusable(self.folder, error) from None

    def owns(self, name: str) -> bool:
        return name in self._digests and (self.folder / name).is_file()

    def claim(self, names: Iterable[str]) -> None:
        """Refuse to go on if another's file has one of these names."""
        for name in names:
            if name not in self._digests and ((path := self.folder / name).exists() or path.is_symlink()):
                raise foreign(path)

    def write(self, name: str, data: bytes, *, keep_old_as: str = "", remove_first: Iterable[str] = ()) -> None:
        self.claim([name])
        stale = [self._given_up(each) for each in remove_first if self.owns(each)]
        path = self._given_up(name)
        if keep_old_as:
            self._enter(keep_old_as, b"")
        self._enter(name, data)
        write_atomically(path, data, keep_old_as=self.folder / keep_old_as if keep_old_as else None, remove_first=stale)

    def remove(self, names: Iterable[str]) -> None:
        remove([self._given_up(name) for name in names if self.owns(name)])

    def remove_pages(self) -> None:
        """Call it when what they show has changed. Another process may have written them."""
        if (self.folder / REPORT).exists():
            self._load()
            pages = (REPORT, HANDOUT, CALENDAR, *SUMMARIES)
            self._checked -= set(names := [name for name in self._digests if name in pages or "/" in name])
            self.remove(names)

    def keep(self, path: Path, *beside: Path) -> Path:
        """Copy a file, and any that belong to it, to where nothing is replaced."""
        files = {each.name: each.read_bytes() for each in (path, *beside)}
        make_folder(folder := self.folder / KEPT / _digest(b"".join(files.values()))[:8])
        for name, data in files.items():
            write_atomically(folder / name, data)
        return folder / path.name

    def _given_up(self, name: str) -> Path:
        path, is_a_table = self.folder / name, not name.endswith(_FOR_PROGRAMS)
        is_unchecked = is_a_table and name not in self._checked and path.is_file()
        if is_unchecked and _digest(path.read_bytes()) not in self._digests[name]:
            self.keep(path)
        self._checked.add(name)
        return path


def _files_of_older_release(folder: Path) -> list[str]:
    """Up to format 4 there was no ledger, so these are known by their names and their content."""

    def holds(name: str, pattern: bytes) -> bool:
        return (folder / name).is_file() and bool(re.search(pattern, (folder / name).read_bytes()))

    names = []
    if any(holds(name, rb'"format_version": ?\d') for name in ("result.json", "proof.json", "trace.json")):
        own = r"(result|proof|trace)\.json|checkpoint(\.previous)?\.bin|proof-.*\.drat|coloring\.geojson|solution\.txt"
        names += [path.name for path in folder.iterdir() if re.fullmatch(own, path.name)]
        tables = (f"{name}.csv" for name in ("coloring", "seating", "students", "clashes", "changes", "broken"))
        names += [name for name in tables if holds(name, rb"\A\W*(student,)?(vertex|source,target),.*color")]
    if holds(REPORT, rb"Made by hpga-mpi"):
        plots = (f"{PLOTS}/{path.name}" for path in folder.glob(f"{PLOTS}/*.p[nd][gf]"))
        names += [name for name in (REPORT, HANDOUT, *SUMMARIES, *plots) if (folder / name).is_file()]
    return names
