"""The next standard motor for a shaft power."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from caudal.catalog.tables import table
from caudal.model.batch import Warnings
from caudal.model.checks import fraction
from caudal.schema.common import CaseWarning
from caudal.schema.pump import Motor, MotorBasis, MotorRule, MotorStandard
from caudal.units import UNITS, Units

_DEFAULT_MARGINS = {"duty": 0.15, "curve": 0.0}
_JUST_UNDER = 1 - 1e-12


class MotorPolicy(NamedTuple):
    standard: MotorStandard
    basis: MotorBasis
    margin: float


def motor_policy(rule: MotorRule, units: Units) -> MotorPolicy:
    basis = rule.basis or "duty"
    margin = _DEFAULT_MARGINS[basis] if rule.margin is None else fraction(rule.margin, "/motor/margin")
    return MotorPolicy(rule.standard or ("nema" if units.names["power"] == "hp" else "iec"), basis, margin)


@cache
def _ratings(standard: str) -> tuple[list[float], list[str]]:
    """Each size's power, and its name."""
    rows = [row for row in table("motor_sizes").rows if row["standard"] == standard]
    powers = [float(Fraction(row["rating"])) * UNITS["power"][row["unit"]] for row in rows]
    return powers, [f"{row['rating']} {row['unit']}" for row in rows]


@lru_cache(maxsize=1024)
def _shown(rating: float, units: Units) -> float:
    return units.echo("power", rating)


def choose_motor(policy: MotorPolicy, power: float, speed: float, units: Units, warnings: Warnings) -> Motor:
    """`speed` is the pump's ratio to its rated speed."""
    powers, names = _ratings(policy.standard)
    required = power * (1 + policy.margin)
    place = bisect_left(powers, required * _JUST_UNDER)
    shown = required / units.power
    if place == len(powers):
        message = f"{units.show('power', required)} is past the largest standard motor, {names[-1]}. Ask its maker."
        warnings.append(CaseWarning("no_motor_size", message, "/motor"))
        return Motor(None, None, shown, *policy)
    if speed < 1 and powers[place] * speed < power * _JUST_UNDER:
        larger = bisect_left(powers, power / speed * _JUST_UNDER)
        message = (
            f"On a drive at {speed:.0%} of its speed, a motor gives that share of its power, so {names[place]} would "
            f"be overloaded. Take {[*names, 'a larger one'][larger]}, or one wound for this speed."
        )
        warnings.append(CaseWarning("motor_torque", message, "/motor"))
    return Motor(names[place], _shown(powers[place], units), shown, *policy)
