"""Joining the ranks that a launcher has started."""

from __future__ import annotations

from hpga_mpi.cluster import launcher
from hpga_mpi.cluster.crowding import Crowding
from hpga_mpi.cluster.world import World
from hpga_mpi.model.errors import InputError, MachineError
from hpga_mpi.model.limits import usable_cores


def join_launcher() -> World:
    tasks = launcher.task_count()
    if tasks == 1:
        return World()
    launcher.prefer_matching_library()
    launcher.skip_network_hooks()
    Crowding.of(launcher.ranks_on_this_node(), usable_cores()).spare_cores_at_start()
    try:
        import mpi4py

        mpi4py.rc.threads = False
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise MachineError(
            f"cannot load an MPI library ({str(error).splitlines()[0]}). Load your site's MPI module, "
            "or install one with `pip install mpich`."
        ) from None
    from hpga_mpi.cluster.mpi_world import MpiWorld

    if MPI.COMM_WORLD.size > 1:
        return MpiWorld(MPI.COMM_WORLD)
    if (tasks := tasks or max(launcher.ranks_on_this_node(), launcher.task_number() + 1)) > 1:
        raise InputError(launcher.mismatch_message(tasks))
    return World()
