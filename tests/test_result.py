"""What `color` shows of itself: its keywords, its result and its progress."""

import inspect
import sys

import pytest
from jupyter_client.manager import start_new_kernel
from support import EXAMPLE, run

import hpga_mpi
from hpga_mpi.run.settings import Settings, flatten

PATH = [("c", "a"), ("a", "b")]


def test_each_keyword_in_the_signature_is_a_key():
    named = inspect.signature(hpga_mpi.color).parameters.keys() - {"comm", "resume", "overwrite", "quiet", "on_best"}
    assert named - {"settings"} <= flatten(Settings()).keys()


@pytest.mark.parametrize("value", [{0: 1}, [1j], object(), b"x", 1j], ids=lambda value: type(value).__name__)
def test_a_value_of_the_wrong_type_is_an_input_error(value):
    take_any_labels = {"graph", "previous", "palette", "rooms", "vertices"}
    for key in flatten(Settings()).keys() - take_any_labels | {"on_best"}:
        with pytest.raises(hpga_mpi.InputError):
            hpga_mpi.color(PATH, **{key: value})


def test_a_coloring_as_the_start_points_to_previous():
    with pytest.raises(hpga_mpi.InputError, match="previous"):
        hpga_mpi.color(PATH, start={0: 1})


def test_the_views_of_a_result():
    result = hpga_mpi.color(PATH, fixed={"a": 0})
    assert result.success and result.classes == [["a"], ["c", "b"]] and result.to_array().tolist() == [1, 0, 1]
    assert result.to_frame().to_dict("list") == {"vertex": ["c", "a", "b"], "color": [1, 0, 1]}
    assert list(hpga_mpi.color(PATH, variant="edges").to_frame()) == ["source", "target", "color"]


@pytest.mark.parametrize(
    ("options", "shown", "success"),
    [
        ({"colors": 1}, "missed_target=1", False),
        ({"capacity": 1, "colors": 2}, "failure=", False),
        ({"colors": 2, "minimize": "imbalance"}, "'imbalance'", True),
    ],
)
def test_the_repr_hides_no_bad_news(options, shown, success):
    result = hpga_mpi.color(PATH, **options)
    assert shown in repr(result) and result.success == success


@pytest.mark.parametrize("ranks", [None, 2])
def test_on_best_sees_each_improvement_and_can_stop_the_run(ranks):
    seen = []
    result = hpga_mpi.color(EXAMPLE, ranks=ranks, on_best=lambda best: seen.append(best) or best.num_colors <= 30)
    assert result.stop_reason == "on_best" and result.num_colors <= 30
    assert [best.num_colors for best in seen] == [entry["num_colors"] for entry in result.history][: len(seen)]
    assert len(seen) > 1 and all(len(best.classes) == max(best.coloring.values()) + 1 for best in seen)
    with pytest.raises(ZeroDivisionError):
        hpga_mpi.color(EXAMPLE, ranks=ranks, on_best=lambda best: 1 / 0)


def test_a_notebook_shows_progress_and_survives_an_interrupt():
    manager, client = start_new_kernel()
    shown = []

    def interrupt_once_it_searches(message):
        shown.append(message["content"].get("text", ""))
        if "on island" in shown[-1] and "on island" not in "".join(shown[:-1]):
            manager.interrupt_kernel()

    try:
        call = f"import hpga_mpi; hpga_mpi.color({str(EXAMPLE)!r}, ranks=2, quiet=False, time_limit=None, stop_at=%d)"
        reply = client.execute_interactive(call % 20, output_hook=interrupt_once_it_searches, timeout=60)
        assert reply["content"]["ename"] == "KeyboardInterrupt" and "ranks 2" in "".join(shown)
        assert client.execute_interactive(call % 31, output_hook=len, timeout=60)["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_windows_is_told_of_wsl():
    program = "import os, sys; from hpga_mpi.__main__ import main; os.name = 'nt'; sys.exit(main())"
    outcome = run([sys.executable, "-c", program])
    assert outcome.returncode == 3 and "WSL" in outcome.stderr
