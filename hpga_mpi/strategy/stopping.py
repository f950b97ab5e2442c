"""When the bounds end a run."""

from hpga_mpi.model.settings import CommonSettings
from hpga_mpi.presolve.bounds import Bounds
from hpga_mpi.presolve.ruled import RuledBounds


def reason_from_bounds(bounds: Bounds | RuledBounds, settings: CommonSettings) -> str | None:
    colors, best, lower = settings.colors, bounds.num_colors, bounds.lower
    if isinstance(bounds, RuledBounds):
        if bounds.is_impossible:
            return "infeasible"
        if bounds.colors is None or bounds.rules.cost:
            return "optimal" if bounds.is_lowest else None
    if colors and colors < lower:
        return "infeasible"
    if best == lower:
        return "optimal"
    return "target" if best <= max(colors or 0, settings.stop_at or 0) else None
