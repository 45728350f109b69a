"""Make the pipe records of many lines from a table of shapes."""

from typing import NamedTuple

from caudal.kernels.compiler import Floats, Integers, Records, kernel
from caudal.kernels.network import EQUIVALENT_LENGTH, FT_MULTIPLE, K_LAMINAR, K_TURBULENT, L_OVER_D, RESISTANCE, K


class PipeColumns(NamedTuple):
    """What is each pipe's own. Line i has the pipes from `offsets[i]` to the next offset."""

    offsets: Integers
    shape_of: Integers
    length: Floats


class FittingColumns(NamedTuple):
    """What is each fitting's own. Pipe i has the fittings from `offsets[i]` to the next offset."""

    offsets: Integers
    shape_of: Integers
    counts: Floats
    amount: Floats
    """Its stated K or length, where its shape has 1; otherwise 1."""


@kernel
def fill_pipes(
    columns: PipeColumns,
    sections: Records,
    fittings: FittingColumns,
    terms: Floats,
    lines: Integers,
    liquids: Floats,
    pipes: Records,
) -> None:
    """Write the pipes of `lines`, in order. `liquids` has a row of their viscosities and one of their densities.

    By shape, `sections` has a record whose length is 1 in the caller's unit, and `terms` a row of the fitting sums.
    """
    filled = 0
    for place, line in enumerate(lines):
        for given in range(columns.offsets[line], columns.offsets[line + 1]):
            pipes[filled] = sections[columns.shape_of[given]]
            pipe = pipes[filled]
            filled += 1
            pipe.length *= columns.length[given]
            pipe.viscosity, pipe.density = liquids[0, place], liquids[1, place]
            for fitting in range(fittings.offsets[given], fittings.offsets[given + 1]):
                row, count, amount = fittings.shape_of[fitting], fittings.counts[fitting], fittings.amount[fitting]
                pipe.k += count * (amount * terms[row, K])
                pipe.k_turbulent += count * (amount * terms[row, K_TURBULENT])
                pipe.k_laminar += count * (amount * terms[row, K_LAMINAR])
                pipe.ft_multiple += count * (amount * terms[row, FT_MULTIPLE])
                pipe.resistance += count * (amount * terms[row, RESISTANCE])
                pipe.l_over_d += count * (amount * terms[row, L_OVER_D])
                pipe.equivalent_length += count * (amount * terms[row, EQUIVALENT_LENGTH])
