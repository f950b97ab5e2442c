"""The ranks of a run under MPI."""

from __future__ import annotations

import contextlib
import os
import pickle
import shutil
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NoReturn, TypeVar

import numpy as np
from mpi4py import MPI
from mpi4py.util import pkl5
from numpy.typing import NDArray

from hpga_mpi.common import shared_pages
from hpga_mpi.common.limits import fits_window, share_node_among, usable_cores
from hpga_mpi.parallel.roles.crowding import Crowding
from hpga_mpi.parallel.roles.layout import Island
from hpga_mpi.parallel.roles.world import Backoff, RankFailure, World

T = TypeVar("T")

MESSAGE_TAG, FAILURE_TAG = 1, 2
LARGEST_TRANSFER = 2**30  # Counts are C ints.
FAILURE_GRACE_SECONDS = 3.0


class MpiWorld(World):
    def __init__(self, comm: MPI.Intracomm) -> None:
        self.rank, self.size = comm.rank, comm.size
        vendor, version = MPI.get_vendor()
        self.library = f"{vendor} {'.'.join(map(str, version))}"
        # A copy keeps our messages apart from those of a program that calls us.
        self._comm, request = comm.Idup()
        self._wait(request, watches_failures=False)
        self._node: Any = self._comm.Split_type(MPI.COMM_TYPE_SHARED)
        self.cores = set().union(*self._node.allgather(usable_cores()))
        self.crowding = Crowding.of(self._node.size, self.cores)
        share_node_among(self._node.size)
        self._island: Any = MPI.COMM_NULL
        self._island_start = 0
        self._window: MPI.Win | None = None
        self._sending: deque[MPI.Request] = deque()
        self._arriving: dict[tuple[int, int], deque[tuple[MPI.Request, bytearray]]] = {}
        self._unfinished: dict[tuple[int, int], bytearray] = {}
        self._status = MPI.Status()
        self._in_flight = 0  # Sent less received, which sums to 0 over the ranks when none is on its way.

    def drain(self) -> None:
        total = np.ones(1, np.int64)
        while total[0]:
            own = np.array([self._in_flight], np.int64)
            request, backoff = self._comm.Iallreduce(own, total), Backoff(self.crowding)
            while list(self.receive()) or not request.Test():
                backoff.sleep()

    def broadcast(self, value: T) -> T:
        self._wait(self._comm.Ibarrier())
        received: T = pkl5.Intracomm(self._comm).bcast(value)  # The plain one takes 2 GiB at most.
        return received

    def host_names(self) -> list[str]:
        self._wait(self._comm.Ibarrier())
        names = self._comm.gather(MPI.Get_processor_name() if self._node.rank == 0 else None)
        return [name for name in names or () if name is not None]

    def connect(self, layout: list[Island]) -> None:
        masters = [island.master for island in layout if self.rank == island.master or self.rank in island.slaves]
        self._island_start = masters[0] if masters else 0
        self._island = self._comm.Split(masters[0] if masters else MPI.UNDEFINED, self.rank)

    def share(self, value: T, warn: Callable[[str], None]) -> T:
        buffers: list[pickle.PickleBuffer] = []
        frame = pickle.dumps(value, 5, buffer_callback=buffers.append)
        own = [buffer.raw() for buffer in buffers]
        frame, sizes, loans = self._comm.bcast((frame, [len(each) for each in own], list(map(shared_pages.lend, own))))
        borrowed = self._borrow(loans, own)
        offsets = np.cumsum([0, *((size + 63) // 64 * 64 * (at not in borrowed) for at, size in enumerate(sizes))])
        memory = self._open_window(int(offsets[-1]) + 64)
        if self._comm.allreduce(memory is None) and self.rank == 0:
            warn("MPI gives no shared memory here, or /dev/shm is too small, so each rank holds a copy of the graph")
        is_holder = memory is None or self._node.rank == 0
        memory = np.empty(offsets[-1] + 64, np.uint8) if memory is None else memory
        memory = memory[-memory.ctypes.data % 64 :]
        views = [borrowed.get(at, memory[offsets[at] :][:size]) for at, size in enumerate(sizes)]
        for at, data in enumerate(own if self.rank == 0 else ()):
            if at not in borrowed:
                views[at][:] = data
        holders: Any = self._comm.Split(0 if is_holder else MPI.UNDEFINED, self.rank)
        if is_holder:
            for view in views:
                for start in range(0, len(view), LARGEST_TRANSFER):
                    holders.Bcast(view[start : start + LARGEST_TRANSFER])
            holders.Free()
        self._wait(self._comm.Ibarrier())
        shared: T = pickle.loads(frame, buffers=views)
        return shared

    def _borrow(self, loans: list[shared_pages.Loan | None], own: list[memoryview]) -> dict[int, NDArray[np.uint8]]:
        """The arrays that all ranks of this node can use where rank 0 holds them, by their place among the loans."""
        if not any(loans) or not self._node.bcast(self.rank == 0):
            return {}
        found = {
            at: shared_pages.borrow(loan) if self.rank else np.frombuffer(own[at], np.uint8)
            for at, loan in enumerate(loans)
            if loan
        }
        arrays = {at: array for at, array in found.items() if array is not None}
        return {} if self._node.allreduce(len(arrays) < len(found)) else arrays

    def _open_window(self, size: int) -> NDArray[np.uint8] | None:
        """Memory that the node's ranks have in common, or None for all of them."""
        if self._node.size == 1:
            return np.empty(size, np.uint8)
        # Containers often have a small /dev/shm, and writing past its end kills the process.
        if not self._node.bcast(not os.path.isdir("/dev/shm") or fits_window(size, shutil.disk_usage("/dev/shm").free)):
            return None
        memory = None
        self._node.Set_errhandler(MPI.ERRORS_RETURN)
        with contextlib.suppress(MPI.Exception, NotImplementedError):
            self._window = MPI.Win.Allocate_shared(size if self._node.rank == 0 else 0, 1, comm=self._node)
            memory = np.asarray(self._window.Shared_query(0)[0], np.uint8)
        return None if self._node.allreduce(memory is None or len(memory) < size) else memory

    def send(self, rank: int, data: bytes, *, within_island: bool) -> None:
        comm, target = (self._island, rank - self._island_start) if within_island else (self._comm, rank)
        # A part of the largest size says that another follows, which may be empty.
        for start in range(0, len(data) + 1, LARGEST_TRANSFER):
            self._sending.append(comm.Isend(data[start : start + LARGEST_TRANSFER], target, MESSAGE_TAG))
        self._in_flight += 1

    def receive(self) -> Iterator[bytearray]:
        self._check_for_failure()
        while self._sending and self._sending[0].Test():
            self._sending.popleft()
        for index, comm in enumerate((self._comm, self._island)):
            # A probe that finds nothing may still have moved a message in, so each gets a second look.
            while comm and (matched := self._probe(comm) or self._probe(comm)):
                data = bytearray(self._status.Get_count())
                self._arriving.setdefault((index, self._status.source), deque()).append((matched.Irecv(data), data))
        # A queue for each sender, so that a stalled one's large message holds up nobody else's.
        for sender, queue in list(self._arriving.items()):
            while queue and queue[0][0].Test():
                data = part = queue.popleft()[1]
                if sender in self._unfinished:
                    data = self._unfinished.pop(sender)
                    data += part
                if len(part) == LARGEST_TRANSFER:
                    self._unfinished[sender] = data
                else:
                    self._in_flight -= 1
                    yield data
            if not queue:
                del self._arriving[sender]

    def _probe(self, comm: MPI.Comm) -> MPI.Message | None:
        return comm.Improbe(MPI.ANY_SOURCE, MESSAGE_TAG, self._status)

    def close(self) -> None:
        while self._sending:
            self._wait(self._sending.popleft())
        self._wait(self._comm.Ibarrier())
        for handle in (self._window, self._island, self._node, self._comm):
            if handle:
                handle.Free()
        share_node_among(1)

    def abort(self, message: str, status: int) -> NoReturn:
        """Rank 0 speaks for all, unless it is too busy to notice."""
        if self.rank:
            request = self._comm.isend(f"on rank {self.rank}: {message}"[-8000:], 0, FAILURE_TAG)
            deadline = time.monotonic() + FAILURE_GRACE_SECONDS + 0.2 * min(self.rank, 50)
            while time.monotonic() < deadline:
                request.Test()
                time.sleep(0.005)
        with contextlib.suppress(OSError):
            print(f"hpga-mpi: error: {message}", file=sys.stderr, flush=True)
        time.sleep(0.2)  # The launcher forwards no more output once it hears of the abort.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # The library would add its own report.
        MPI.COMM_WORLD.Abort(status)
        os._exit(status)

    def _check_for_failure(self) -> None:
        if self.rank == 0 and self._comm.Iprobe(MPI.ANY_SOURCE, FAILURE_TAG):
            raise RankFailure(self._comm.recv(source=MPI.ANY_SOURCE, tag=FAILURE_TAG))

    def _wait(self, request: MPI.Request, *, watches_failures: bool = True) -> None:
        backoff = Backoff(self.crowding)
        while not request.Test():
            if watches_failures:
                self._check_for_failure()
            backoff.sleep()
