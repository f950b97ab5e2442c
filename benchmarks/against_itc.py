"""The 2007 competition's exam sets, against the record holders' program, on one core each and at equal time.

That program (github.com/davidvanbulck/ITC-2007-CETT) cools over a number of evaluations and not by the clock. So it
runs first, with the parameters that its authors give, and hpga-mpi then gets the time that it took.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from statistics import median

from common import solve, timed

PARAMETERS: dict[str, dict[str, object]] = {
    "main": {
        "method": "SSA", "feasibleOnly": 3, "hard_weight": 279, "init_method": "OBSI", "room_bias_move": 0.17,
        "room_bias_kick": 0.04, "kick_rate": 0.43, "swap_bias": 0.93, "kempe_rate": 0.03, "shake_rate": 0.09,
        "beam_rate": 0.01, "beamdepth": 7, "beamwidth": 2, "component_rate": 0.03, "kempeRoomMode": 0,
    },
    "SSA": {
        "start_temperature": 749, "expected_min_temperature": 0.72, "cooling_rate": 0.97,
        "neighbors_accepted_ratio": 0.2,
    },
}  # fmt: skip


def by_peer(peer: Path, path: Path, evaluations: int, seed: int) -> tuple[float, int]:
    """The seconds of its search, and its cost. It runs in its checkout, which holds the timetables it starts from."""
    words = [str(peer.resolve()), "--main::instance", str(path.resolve()), "--main::seed", str(seed)]
    words += ["--main::max_evaluations", str(evaluations)]
    for group, values in PARAMETERS.items():
        for key, value in values.items():
            words += [f"--{group}::{key}", str(value)]
    _, output = timed(words, peer.parent)
    outcome = json.loads(output.splitlines()[-1])
    return outcome["time"], outcome["cost"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--evaluations", type=int, default=5_000_000)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    for path in options.sets:
        runs = []
        for seed in range(1, options.seeds + 1):
            seconds, theirs = by_peer(options.peer, path, options.evaluations, seed)
            ours = solve(1, path, "--minimize", "competition", "--time-limit", round(seconds, 1), "--seed", seed)
            runs.append((seconds, theirs, ours["objective"]["value"]))
        seconds, theirs, own = map(median, zip(*runs, strict=True))
        print(f"{path.stem}: in {seconds:.1f} s, the peer {theirs:.0f}, ours {own:.0f}", flush=True)


if __name__ == "__main__":
    main()
