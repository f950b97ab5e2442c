"""Joining the ranks that a launcher has started."""

from hpga_mpi.common.errors import InputError, MachineError
from hpga_mpi.common.limits import usable_cores
from hpga_mpi.parallel.roles import launcher
from hpga_mpi.parallel.roles.crowding import Crowding
from hpga_mpi.parallel.roles.world import World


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
    from hpga_mpi.parallel.roles.mpi_world import MpiWorld

    if MPI.COMM_WORLD.size > 1:
        return MpiWorld(MPI.COMM_WORLD)
    if (tasks := tasks or max(launcher.ranks_on_this_node(), launcher.task_number() + 1)) > 1:
        raise InputError(launcher.mismatch_message(tasks))
    return World()
