"""The coordinator's part under rules: it keeps the best coloring, and tells the islands what to search for."""

from __future__ import annotations

from msgspec import structs

from hpga_mpi.cluster.events import Listener
from hpga_mpi.cluster.messages import Address, Bid, Brief, Lead, Send, Table
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.presolve.ruled import RuledBounds

# A plain coloring with this share of the colors is as good a start as a better one.
GOOD_START = 0.9


class RuleDesk:
    def __init__(self, ruled: RuledBounds, listener: Listener, setup: Setup, send: Send) -> None:
        self._ruled, self._listener, self._send = ruled, listener, send
        self._masters = [Address(island) for island in range(len(setup.layout))]
        self._resumed = listener.inheritance().lead
        self._lead: Lead | None = None
        self._told: object = None
        self._stale_bids = 0

    @property
    def stale_generations(self) -> int:
        return self._stale_bids // len(self._masters)

    def take_bid(self, bid: Bid) -> bool:
        """True if it brought a better coloring."""
        self._listener.note_efforts(bid.efforts)
        self._stale_bids += bid.ends_generation
        if bid.colors is None or not self._ruled.offer(bid.colors.array()[0]):
            return False
        self._stale_bids = 0
        self._listener.note_bounds(bid.island, bid.method)
        return True

    def take_lead(self, lead: Lead) -> None:
        if lead.beats(self._lead):
            self._lead = lead
            self._listener.note_lead(lead)
            for master in self._masters:
                self._send(master, structs.replace(lead, is_rising=False))

    def brief(self, *, is_plain_open: bool) -> None:
        """Tell the islands, if their task has changed."""
        ruled, plain = self._ruled, self._ruled.plain
        is_improving = ruled.rules.objective is not None and ruled.colors is not None
        k = ruled.most_colors if is_improving or ruled.colors is None else ruled.num_colors - 1
        shares_time = is_plain_open and (ruled.has_clashes if is_improving else plain.num_colors > GOOD_START * k)
        task = (
            k,
            ruled.least_value,
            shares_time,
            is_improving,
            None if is_improving else (plain.num_colors, ruled.value),
        )
        if task == self._told:
            return
        self._told, best, resumed_at = task, None if ruled.colors is None else Table.of(ruled.colors), 0.0
        if is_improving and self._resumed:
            best, resumed_at = self._resumed.colors, self._resumed.progress
        start = None if is_improving else Table.of(plain.colors)
        for master in self._masters:
            self._send(
                master,
                Brief(k, ruled.fewest_colors, best, ruled.value, ruled.least_value, start, shares_time, resumed_at),
            )
