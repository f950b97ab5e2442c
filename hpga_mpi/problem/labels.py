"""The names that the input gave its vertices."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Ints, Longs

StoredLabel = int | str | tuple[int | str, ...]
_NUMBER = re.compile(r"0|[1-9][0-9]{0,18}(?<![0-9]{19})")
_TOTAL = re.compile(r"(grand|row|column|col)?(total|sum|summe|gesamt|totale|suma)s?|\u03c3")


def is_missing(value: Any) -> bool:
    """None, NaN, and pandas's NA and NaT."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float | np.floating | np.datetime64) and bool(value != value)


def is_total(label: str) -> bool:
    """Whether it heads a spreadsheet's row or column of sums."""
    return len(label) < 20 and bool(_TOTAL.fullmatch(re.sub(r"[\W_]", "", label.lower())))


class Labels:
    """A list of labels. Non-negative integers stay in an array, since there may be millions."""

    def __init__(self, values: Longs | list[Any], *, as_text: bool = False) -> None:
        self.values = values
        self._as_text = as_text

    @classmethod
    def numbered(cls, count: int, first: int = 1) -> Labels:
        return cls(np.arange(first, first + count, dtype=np.int64))

    @property
    def heading(self) -> tuple[str, ...]:
        """The columns that a label takes in a table."""
        return ("vertex",)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, vertices: Iterable[int]) -> list[Any]:
        if isinstance(self.values, list):
            return [self.values[vertex] for vertex in vertices]
        return Labels(self.values[list(vertices)], as_text=self._as_text).tolist()

    def for_json(self, vertices: Iterable[int]) -> list[StoredLabel]:
        """These labels as numbers or text, which `find` takes back."""
        return list(map(_storable, self.take(vertices)))

    def portable(self) -> Labels:
        """Labels that are written the same, and can be pickled."""
        return Labels(list(map(_portable, self.values))) if isinstance(self.values, list) else self

    def tolist(self) -> list[Any]:
        if isinstance(self.values, list):
            return list(self.values)
        return list(map(str, self.values.tolist())) if self._as_text else self.values.tolist()

    def cells_of(self, vertices: Ints | Longs) -> list[tuple[Any, ...]]:
        """These labels, each with a cell for each column of `heading`."""
        return [label if self.heading[1:] else (label,) for label in self.take(vertices.tolist())]

    def find(self, label: Hashable) -> int | None:
        """The vertex with this label, or else the one whose label is written the same way."""
        if isinstance(self.values, np.ndarray) and type(label) in (int, str):
            at = int(self.find_written([str(label).strip()])[0])
            return None if at < 0 else at
        vertex = self._by_label.get(label)
        return self._by_text.get(_written(label)) if vertex is None else vertex

    def has(self, label: Hashable) -> bool:
        return self.find(label) is not None

    def find_written(self, texts: Sequence[str]) -> Longs:
        """The vertices whose labels are written just so, or -1. It is fast for many."""
        if isinstance(self.values, list):
            return np.fromiter((self._by_label.get(text, -1) for text in texts), np.int64, len(texts))
        numbers = np.array([int(text) if _NUMBER.fullmatch(text) else -1 for text in texts], np.int64)
        at = np.searchsorted(self.values, numbers).clip(max=len(self.values) - 1)  # The numbers rise.
        return np.where(self.values[at] == numbers, at, -1) if len(self.values) else np.full(len(texts), -1)

    @cached_property
    def _by_label(self) -> dict[Hashable, int]:
        return {label: vertex for vertex, label in enumerate(self.tolist())}

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {_written(label): vertex for label, vertex in self._by_label.items()}

    def with_more(self, labels: list[Any]) -> Labels:
        if isinstance(self.values, np.ndarray) and not self._as_text:
            labels = [int(each) if isinstance(each, str) and _NUMBER.fullmatch(each) else each for each in labels]
        return Labels([*self.tolist(), *labels])

    def fingerprint(self) -> bytes:
        if isinstance(self.values, list):
            return "\0".join(map(str, self.values)).encode(errors="backslashreplace")
        return self.values.tobytes()


class StringLabels(Labels):
    """Equally long texts of capital letters. They stay rows of bytes, since there may be millions."""

    def __init__(self, rows: NDArray[np.uint8]) -> None:
        self.rows = rows

    @cached_property
    def values(self) -> list[Any]:  # type: ignore[override]
        return self.take(range(len(self)))

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, vertices: Iterable[int]) -> list[Any]:
        return list(map(bytes.decode, self.rows[list(vertices)].view(f"S{self.rows.shape[1]}").ravel().tolist()))

    def portable(self) -> Labels:
        return StringLabels(self.rows)

    def fingerprint(self) -> bytes:
        return f"{self.rows.shape}".encode() + self.rows.tobytes()


class EdgeLabels(Labels):
    """Each vertex is an edge of the input. Its label is that edge's two ends, and in a multigraph its key."""

    @classmethod
    def of(cls, ends: Labels, edges: Ints, keys: list[Any] | None = None) -> EdgeLabels:
        names = ends.tolist()
        pairs = [(names[u], names[v]) for u, v in edges.tolist()]
        return cls(pairs if keys is None else [(*pair, key) for pair, key in zip(pairs, keys, strict=True)])

    @property
    def has_keys(self) -> bool:
        return any(len(label) > 2 for label in self.values[:1])

    @property
    def heading(self) -> tuple[str, ...]:
        return ("source", "target", "key")[: 2 + self.has_keys]

    def for_json(self, vertices: Iterable[int]) -> list[StoredLabel]:
        return [tuple(map(_storable, label)) for label in self.take(vertices)]

    def portable(self) -> Labels:
        return EdgeLabels([tuple(map(_portable, label)) for label in self.values])

    def find(self, label: Hashable) -> int | None:
        """The ends may come in either order, and in one cell as `A - B`."""
        parts = tuple(label.split(" - ")) if isinstance(label, str) else label
        if not isinstance(parts, tuple | frozenset) or len(parts) != len(self.heading):
            return None
        u, v, *key = parts
        vertex = self._by_label.get((u, v, *key), self._by_label.get((v, u, *key)))
        return self._by_ends.get(_ends_and_key((u, v, *key))) if vertex is None else vertex

    @cached_property
    def _by_ends(self) -> dict[Hashable, int]:
        return {_ends_and_key(label): vertex for vertex, label in enumerate(self.values)}

    def fingerprint(self) -> bytes:
        return Labels([end for ends in self.values for end in ends]).fingerprint()


def _ends_and_key(label: tuple[Any, ...]) -> tuple[Any, ...]:
    return frozenset(map(_written, label[:2])), *map(_written, label[2:])


def _portable(label: object) -> int | str:
    return label if type(label) is int else str(label)


def _storable(label: object) -> int | str:
    return label if type(label) is int and abs(label) < 2**63 else str(label).encode(errors="backslashreplace").decode()


def _written(label: object) -> str:
    """As it comes back from a file, whose line ends are evened out."""
    text = str(label).strip().encode(errors="backslashreplace").decode()
    return unicodedata.normalize("NFC", re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text).replace(
        "\xa0", " "
    )


def labels_or_ids(labels: list[Any], ids: Iterable[Any]) -> list[str]:
    """The names that a file gives its nodes if each has its own, and else their ids."""
    texts = ["" if label is None else str(label) for label in labels]
    return texts if len(set(texts) - {""}) == len(texts) else list(map(str, ids))


def lookalikes(labels: Iterable[str], *, ignores_zeros: bool = True) -> Iterator[tuple[str, str]]:
    """Labels that differ only in case, width, accent encoding, spacing, a last period or a number's notation."""
    seen: dict[str, str] = {}
    for label in islice(labels, 200_000):
        plain = " ".join(unicodedata.normalize("NFKC", label).split()).rstrip(".")
        if plain.isdigit() and ignores_zeros:
            plain = plain.lstrip("0") or "0"
        elif re.fullmatch(r"(?i)[0-9]{1,15}(\.0+|(\.[0-9]+)?e\+[0-9]{2})", plain):
            plain = f"{float(plain):.15g}"
        if (other := seen.setdefault(plain.casefold() if plain[1:] else plain, label)) != label:
            yield other, label


def refuse_lookalikes(pairs: Iterable[tuple[str, str]], where: str) -> None:
    for pair in pairs:
        both = " and ".join(quote(each, keeps_spaces=True) for each in pair)
        raise InputError(f"{where}: {both} look alike. Write them the same. If they are two:\n    --exact-labels")


def number_ids(ids: NDArray[np.integer]) -> tuple[Longs, Ints]:
    """Return the distinct ids in rising order, and `ids` as positions among them."""
    if ids.size and ids.min() >= 0 and ids.max() < 4 * ids.size:
        used = np.zeros(int(ids.max()) + 1, np.bool_)
        used[ids] = True
        if used.all():
            return np.arange(len(used), dtype=np.int64), ids.astype(np.int32)
        return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[ids]
    distinct, positions = np.unique(ids, return_inverse=True)
    return distinct.astype(np.int64), positions.reshape(ids.shape).astype(np.int32)
