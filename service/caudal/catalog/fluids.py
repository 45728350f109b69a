"""Named liquids, with their properties from CoolProp."""

import math
import threading
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from CoolProp import PT_INPUTS, QT_INPUTS, AbstractState, iphase_liquid, iT_freeze

from caudal.catalog.names import Index
from caudal.catalog.tables import aliases, table
from caudal.errors import CaseError
from caudal.kernels.compiler import Floats
from caudal.kernels.constants import ATMOSPHERE
from caudal.kernels.interpolation import interpolate_row
from caudal.units import ICE_POINT, Units

# Density, dynamic viscosity and vapour pressure. The last is NaN where CoolProp has none.
Properties = tuple[float, float, float]

# A temperature typed as the end of a range must not fall outside it through a change of unit.
_ROUNDING = 1e-9
# CoolProp's IF97 refuses a pressure and temperature that lie this near the saturation line.
_NEAR_SATURATION = 1.001
# Water is read from a table of CoolProp's values, so close that it errs by their rounding alone. It stops short of
# boiling, where the properties have a kink.
_ROWS_PER_KELVIN, _WARMEST_ROW = 8, ICE_POINT + 99.0
_SOURCES = {
    "IF97": "CoolProp, IAPWS-IF97",
    "INCOMP": "CoolProp, incompressible solution {}",
    "HEOS": "CoolProp, equation of state of {}",
}


@dataclass(frozen=True, eq=False, slots=True)
class NamedFluid:
    name: str
    about: dict[str, str]
    backend: str
    source: str
    freezing_temperature: float | None
    min_temperature: float
    max_temperature: float
    max_concentration: float | None
    """None for a pure liquid."""
    default_concentration: float | None


def _named_fluid(row: dict[str, str]) -> NamedFluid:
    def number(column: str, offset: float = 0.0) -> float | None:
        return float(row[column]) + offset if column in row else None

    return NamedFluid(
        name=row["name"],
        about=row,
        backend=row["backend"],
        source=_SOURCES[row["backend"]].format(row["coolprop"]),
        freezing_temperature=number("freezing_temperature", ICE_POINT),
        min_temperature=float(row["min_temperature"]) + ICE_POINT,
        max_temperature=float(row["max_temperature"]) + ICE_POINT,
        max_concentration=number("max_concentration"),
        default_concentration=number("default_concentration"),
    )


@cache
def all_fluids() -> Index[NamedFluid]:
    return Index("fluid", "name", ((row["name"], aliases(row), _named_fluid(row)) for row in table("fluids").rows))


@lru_cache(maxsize=256)
def find_fluid(name: str) -> NamedFluid:
    return all_fluids()[name]


class _States(dict[NamedFluid, Any]):
    def __missing__(self, fluid: NamedFluid) -> Any:
        state = self[fluid] = AbstractState(fluid.backend, fluid.about["coolprop"])
        return state


class _Thread(threading.local):
    """A CoolProp state is changed by every use, so each thread has its own."""

    def __init__(self) -> None:
        self.states = _States()


_thread = _Thread()


def properties(fluid: NamedFluid, temperature: float, concentration: float | None, units: Units) -> Properties:
    """The liquid at one atmosphere, or at saturation where it would boil there."""
    if fluid.backend == "IF97" and ICE_POINT <= temperature <= _WARMEST_ROW:
        return interpolate_row(_water_table(), (temperature - ICE_POINT) * _ROWS_PER_KELVIN)
    freezing = fluid.freezing_temperature if concentration is None else freezing_point(fluid, concentration)
    if freezing is not None and temperature < freezing - _ROUNDING:
        message = (
            f"At {units.show('temperature', temperature)} this {fluid.name} is frozen: it freezes at "
            f"{units.show('temperature', freezing)}. Check the temperature and its unit."
        )
        raise CaseError("fluid_frozen", "/temperature", message)
    low, high = fluid.min_temperature, fluid.max_temperature
    if not low <= temperature <= high:
        if not low - _ROUNDING <= temperature <= high + _ROUNDING:
            message = (
                f"{fluid.name} is known as a liquid from {units.show('temperature', max(low, freezing or low))} "
                f"to {units.show('temperature', high)}, not at {units.show('temperature', temperature)}. "
                "Check the unit, or leave out the name and state the properties."
            )
            raise CaseError("out_of_range", "/temperature", message)
        temperature = min(max(temperature, low), high)
    if concentration is None:
        return _recent_pure(fluid, temperature)
    return _solution(fluid, max(temperature, freezing or low), concentration)


def water_vapor_pressure(temperature: float) -> float:
    """That of pure water, taken no colder than 0 °C: an upper bound for a salt or glycol solution's."""
    return _pure(all_fluids()["water"], max(temperature, ICE_POINT))[2]


def sound_speed(fluid: NamedFluid, temperature: float) -> float:
    """That of a pure liquid, at a temperature that `properties` accepts."""
    _pure(fluid, min(max(temperature, fluid.min_temperature), fluid.max_temperature))
    return float(_thread.states[fluid].speed_sound())


def _pure(fluid: NamedFluid, temperature: float) -> Properties:
    """It leaves the thread's state at the liquid."""
    state, has_phases = _thread.states[fluid], fluid.backend == "HEOS"
    if has_phases:
        state.unspecify_phase()
    state.update(QT_INPUTS, 0.0, temperature)
    vapor_pressure = state.p()
    if vapor_pressure * _NEAR_SATURATION < ATMOSPHERE:
        if has_phases:
            state.specify_phase(iphase_liquid)
        state.update(PT_INPUTS, ATMOSPHERE, temperature)
    return state.rhomass(), state.viscosity(), vapor_pressure


_recent_pure = lru_cache(maxsize=1024)(_pure)


@cache
def _water_table() -> Floats:
    rows = range(round((_WARMEST_ROW - ICE_POINT) * _ROWS_PER_KELVIN) + 1)
    return np.array([_pure(all_fluids()["water"], ICE_POINT + row / _ROWS_PER_KELVIN) for row in rows])


@lru_cache(maxsize=1024)
def freezing_point(fluid: NamedFluid, concentration: float) -> float:
    state = _thread.states[fluid]
    state.set_mass_fractions([concentration])
    return float(state.keyed_output(iT_freeze))


@lru_cache(maxsize=4096)
def _solution(fluid: NamedFluid, temperature: float, concentration: float) -> Properties:
    state = _thread.states[fluid]
    state.set_mass_fractions([concentration])
    try:
        state.update(QT_INPUTS, 0.0, temperature)
        vapor_pressure = state.p()
    except ValueError:
        vapor_pressure = math.nan
    # The model ignores pressure, but refuses one below the vapour pressure.
    state.update(PT_INPUTS, 10 * ATMOSPHERE, temperature)
    return state.rhomass(), state.viscosity(), vapor_pressure
