"""Carries the usual set points of a hot-box step over to a box that is controlled otherwise."""

from hotbox.facility.base import Facility
from hotbox.sequencer.drive import Drive
from hotbox.sequencer.shapes import Constant, Shape

WARM, COLD, POWER = "calorimeter.temperature", "cold.temperature", "calorimeter.power"
_GUARD, _THERMOPILE = "guard.temperature", "guard.thermopile"
_ROOM = 18.0, 24.0  # °C
_QUANTITIES = {
    WARM: "t_air",
    COLD: "t_cold",
    POWER: "power_w",
    _GUARD: "t_guard",
    _THERMOPILE: "thermopile_mv",
}


def control_in(facility: Facility, control: str) -> str:
    """The facility's own name for one of the usual controls, known by the quantity that it holds."""
    controls = facility.controls
    if control in controls:
        return control
    return next(
        (name for name, mode in controls.items() if mode.quantity == _QUANTITIES.get(control)), control
    )


def shapes_in(facility: Facility, step: Drive) -> dict[str, Shape]:
    """A step's set points under the facility's names. What it cannot do is left for pre-flight to refuse.

    ``guard.thermopile = 0`` asks that no heat cross the shell. Without a thermopile the guard is held at the
    calorimeter's temperature, and without a guard the heat balance takes the loss into account.
    A box without a guard has its room in place of one that is set to room temperature.
    """
    shapes = {control_in(facility, control): shape for control, shape in step.shapes.items()}
    if _THERMOPILE not in facility.controls and shapes.get(_THERMOPILE) == Constant(level=0.0):
        guard, warm = control_in(facility, _GUARD), shapes.get(control_in(facility, WARM))
        if guard not in facility.controls:
            del shapes[_THERMOPILE]
        elif warm:
            del shapes[_THERMOPILE]
            shapes[guard] = warm
    if _GUARD not in facility.controls and _is_room_temperature(shapes.get(_GUARD)):
        del shapes[_GUARD]
    return shapes


def _is_room_temperature(shape: Shape | None) -> bool:
    return (
        isinstance(shape, Constant) and isinstance(shape.level, float) and _ROOM[0] <= shape.level <= _ROOM[1]
    )


def other_roles(facility: Facility) -> dict[str, Shape]:
    """The warm-up's set points for what a hot box has besides its three chambers, such as fans or a coil."""
    if facility.kind != "hotbox" or facility.warm_up is None:
        return {}
    usual = {control_in(facility, control).split(".")[0] for control in _QUANTITIES}
    return {
        f"{role}.{mode}": Constant(level=level)
        for role, modes in facility.warm_up.set.items()
        for mode, level in modes.items()
        if role not in usual
    }
