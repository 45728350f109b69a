"""`tank-volume`: what an upright round tank holds."""

import math

from caudal.model.batch import Warnings
from caudal.model.checks import unusual
from caudal.model.formula import Scalars, run_formula
from caudal.operations.base import Operation
from caudal.operations.work import scalar_work
from caudal.schema.tanks import TankVolumeCase, TankVolumeResult
from caudal.units import Units

_MOST_SLENDER = 5


def _solve(case: TankVolumeCase, units: Units, warnings: Warnings) -> Scalars:
    diameter, height = case.diameter * units.diameter, case.height * units.head
    if height > _MOST_SLENDER * diameter:
        finding = f"The tank is {units.show('diameter', diameter)} wide and {units.show('head', height)} high."
        warnings.append(unusual("/diameter", finding))
    return {"volume": math.pi / 4 * diameter**2 * height}


TANK_VOLUME = Operation(
    name="tank-volume",
    summary="Volume of an upright round tank",
    case=TankVolumeCase,
    result=TankVolumeResult,
    measure=scalar_work,
    run=run_formula(_solve),
    example={"units": "us", "cases": [{"diameter": 72, "height": 8}]},
)
