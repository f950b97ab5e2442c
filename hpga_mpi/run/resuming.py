"""Taking over from the run in a folder. What it stored is checked like anything else."""

from collections.abc import Callable

import numpy as np
from msgspec import structs

from hpga_mpi.bounds.base import Bounds
from hpga_mpi.bounds.certificates.base import FalseProof
from hpga_mpi.bounds.plain import PlainBounds
from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.problem.rules import all_options
from hpga_mpi.problem.rules.book import Rulebook
from hpga_mpi.run.settings import Settings
from hpga_mpi.store.digests import rules_digest
from hpga_mpi.store.earlier_plan import files_of
from hpga_mpi.store.run_files import Past, Store


def keep_inputs(settings: Settings, store: Store, warn: Callable[[str], None]) -> Settings:
    """Inputs that the run's own files would replace are copied aside, and the settings then name the copies."""

    def kept(path: str) -> str:
        if not store.would_replace((paths := files_of(path))[0]):
            return path
        copy = store.ledger.keep(*paths)
        warn(f"this run replaces its input {path}, which is kept as {copy}")
        return str(copy)

    tables = {key: kept(path) for key, path in settings.rules.items() if all_options()[key].is_table}
    return structs.replace(settings, graph=settings.graph and kept(settings.graph), rules=settings.rules | tables)


def resume(store: Store, book: Rulebook, bounds: PlainBounds, best: Bounds, warn: Callable[[str], None]) -> Past:
    graph, past = book.graph, store.read_past(book)
    pinned, fixed = (
        past.proof.fixed if past.proof else None,
        np.full(graph.num_vertices, -1) if book.fixed is None else book.fixed,
    )
    had_fixed = bool(past.record and past.record.config.get("fixed")) and not past.proof
    if (had_fixed and book.fixed is None and book.compiled.is_plain) or (
        pinned is not None and ((pinned >= 0) & (fixed < 0)).any()
    ):
        raise InputError(
            f"{store.path} holds a run with fixed colors that are not given now. "
            "Give the same --fixed, choose another --output, or replace it with --overwrite."
        )
    if past.record and past.record.rules_sha256 != rules_digest(book.compiled):
        raise InputError(
            f"{store.path} holds a run with other rules, sizes, weights or objective. "
            "Give the same ones, choose another --output, or replace it with --overwrite."
        )
    whole = [colors for colors in past.colorings if bounds.is_proper(colors)]
    keeping = [colors for colors in whole if bounds.contraction.keeps_fixed(colors)]
    answers = whole if book.compiled.is_plain else list(filter(book.is_kept_by, past.colorings))
    if whole and min(whole, key=count_colors) is not min(keeping, key=count_colors, default=None):
        raise InputError(f"the coloring in {store.path} does not keep these fixed colors. Choose another --output.")
    if not answers and not past.record:
        raise InputError(f"{store.path} holds nothing readable of this graph. Replace it with --overwrite.")
    for colors in answers:
        best.consider(colors)
    if answers and best.colors is None:
        raise InputError(f"the coloring in {store.path} has more than --colors. Use --stop-at to go on from it.")
    if not answers and not (past.record and past.record.failure):
        past.warnings.append(f"the coloring in {store.path} is lost or damaged; the search starts again")
    for warning in past.warnings:
        warn(warning)
    past.colorings = keeping
    for colors in keeping:
        bounds.consider(colors)
    if past.proof:
        try:
            for certificate in filter(None, [past.proof.certificate, past.proof.of_value]):
                best.adopt(certificate)
        except FalseProof:
            warn(f"the proof in {store.path} is damaged, or needs other fixed colors; its bound is dropped")
    if past.checkpoint:
        bounds.offer_original_clique(np.array(past.checkpoint.clique, np.int32))
    if past.record and len(past.record.clique) > len(bounds.clique):
        found = [graph.names.find(label) for label in past.record.clique]
        bounds.offer_original_clique(np.array([vertex for vertex in found if vertex is not None], np.int32))
    return past
