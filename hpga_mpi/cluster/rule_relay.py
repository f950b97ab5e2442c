"""A master's part under rules: it passes all down to its slaves, and only the best of theirs up."""

from __future__ import annotations

from hpga_mpi.cluster.messages import COORDINATOR, Address, Bid, Brief, Effort, Lead, Send, add_efforts


class RuleRelay:
    def __init__(self, slaves: list[Address], send: Send) -> None:
        self.efforts: dict[str, Effort] = {}  # Not yet passed on.
        self._slaves, self._send = slaves, send
        self._value, self._bids = float("inf"), 0
        self._lead: Lead | None = None

    def receive(self, message: Brief | Bid | Lead, *, is_stopping: bool) -> None:
        if isinstance(message, Bid):
            self._gather(message)
        elif is_stopping:
            return
        elif isinstance(message, Lead) and message.is_rising:
            if message.beats(self._lead):
                self._lead = message
                self._send(COORDINATOR, message)
        else:
            for slave in self._slaves:
                self._send(slave, message)

    def _gather(self, bid: Bid) -> None:
        add_efforts(self.efforts, bid.efforts)
        self._bids += 1
        colors, ends_generation = bid.colors if bid.value < self._value else None, self._bids % len(self._slaves) == 0
        if colors or ends_generation:
            self._value = bid.value if colors else self._value
            self._send(COORDINATOR, Bid(bid.island, bid.method, self.efforts, bid.value, colors, ends_generation))
            self.efforts = {}
