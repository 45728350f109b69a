"""All the pipes of a large request as one table, in which each shape of pipe or fitting is resolved once.

The table never reports anything. A line in which there is an error, a warning or a table of drops is not ready,
and `NetworkBuilder` reads it pipe by pipe, as it does those of a small request.
"""

from collections.abc import Iterator

import msgspec
import numpy as np
from msgspec import Struct

from caudal.errors import CaseError
from caudal.kernels.compiler import Integers, Records
from caudal.kernels.network import FITTING_SUMS, FRICTIONLESS, PIPE
from caudal.kernels.pipe_table import FittingColumns, PipeColumns, fill_pipes
from caudal.model.fitting import FittingLoss, resolve_fitting
from caudal.model.points import owners_of
from caudal.model.section import Section, find_section, flow_share
from caudal.schema.line import Fitting, Pipe
from caudal.units import Units

# Bounds the memory and the time of resolving, which cannot be interrupted.
MOST_SHAPES = 20_000

_NO_SUMS = (0.0,) * len(FITTING_SUMS.split())
_decode_pipes = msgspec.json.Decoder(list[Pipe] | None).decode


class PipeTable(dict[str, "ResolvedTable"]):
    """It has a row for each line. Index it by a method, to have it resolved for that one."""

    def __init__(
        self,
        units: Units,
        text: bytes,
        ends: Integers,
        pipes: PipeColumns,
        pipe_shapes: list[Pipe],
        fittings: FittingColumns,
        fitting_shapes: list[Fitting],
    ) -> None:
        self.units, self._text, self._ends = units, text, ends
        self.sizes = np.diff(pipes.offsets)
        self.pipes, self.pipe_shapes = pipes, pipe_shapes
        self.fittings, self.fitting_shapes = fittings, fitting_shapes

    def text_of(self, row: int) -> bytes:
        return self._text[self._ends[row] : self._ends[row + 1]]

    def __missing__(self, method: str) -> "ResolvedTable":
        resolved = self[method] = ResolvedTable(self, method)
        return resolved


class TabledPipes(Struct, gc=False, eq=False):
    """Stands in for the `pipes` of a line. It reads like their list, which it decodes only if it is read."""

    table: PipeTable
    row: int
    size: int
    _decoded: list[Pipe] | None = None

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Pipe]:
        return iter(self._list())

    def __getitem__(self, place: int) -> Pipe:
        return self._list()[place]

    def _list(self) -> list[Pipe]:
        if self._decoded is None:
            self._decoded = _decode_pipes(self.table.text_of(self.row)) or []
        return self._decoded


class ResolvedTable:
    def __init__(self, table: PipeTable, method: str) -> None:
        self._pipes, self._sizes, self._units = table.pipes, table.sizes, table.units
        sections = [_quiet_section(pipe, method, table.units) for pipe in table.pipe_shapes]
        self._sections = PIPE.array(list(map(self._record, table.pipe_shapes, sections)))
        self._fittings, losses = self._resolve_fittings(table.fittings, table.fitting_shapes, sections)
        self._terms = np.zeros((len(losses), len(_NO_SUMS)))
        for row, loss in zip(self._terms, losses, strict=True):
            for slot, amount in loss.terms if loss else ():
                row[slot] = amount

        unready = np.array([section is None for section in sections], bool)[self._pipes.shape_of]
        odd = np.array([loss is None or loss.size_assumed or loss.table is not None for loss in losses], bool)
        unready[owners_of(odd[self._fittings.shape_of].nonzero()[0], self._fittings.offsets)] = True
        ready = np.ones(len(self._sizes), bool)
        ready[owners_of(unready.nonzero()[0], self._pipes.offsets)] = False
        self.ready: list[bool] = ready.tolist()

    def extend(self, pipes: Records, lines: Records, wanted: Records) -> Records:
        """A network's pipes, followed by those of the wanted lines, which are ready. Updates `lines`."""
        longer = np.empty(len(pipes) + self._sizes[wanted["row"]].sum(), PIPE.dtype)
        longer[: len(pipes)] = pipes
        fill_pipes(self._pipes, self._sections, self._fittings, self._terms, wanted, lines, longer, len(pipes))
        return longer

    def _record(self, pipe: Pipe, section: Section | None) -> bytes:
        if section is None:
            return bytes(PIPE.dtype.itemsize)
        length, share = self._units.length, flow_share(pipe)
        return PIPE.pack(section.law, 0, 0, section.bore, section.wall, length, share, 0.0, 0.0, *_NO_SUMS)

    def _resolve_fittings(
        self, columns: FittingColumns, shapes: list[Fitting], sections: list[Section | None]
    ) -> tuple[FittingColumns, list[FittingLoss | None]]:
        """The loss of each shape. One whose loss follows its pipe becomes a new shape on each shape of pipe."""
        on_pipe = self._pipes.shape_of.repeat(np.diff(columns.offsets))
        some_pipe = np.empty(len(shapes), np.int64)
        some_pipe[columns.shape_of] = on_pipe
        found = zip(shapes, some_pipe.tolist(), strict=True)
        losses = [_quiet_loss(shape, sections[pipe], self._units) for shape, pipe in found]

        follows = np.array([loss is None or loss.follows_pipe for loss in losses], bool)[columns.shape_of]
        if not follows.any():
            return columns, losses
        pairs, places = np.unique(columns.shape_of[follows] * len(sections) + on_pipe[follows], return_inverse=True)
        renumbered = columns.shape_of.copy()
        renumbered[follows] = len(losses) + np.minimum(places, MOST_SHAPES)
        for pair in pairs[:MOST_SHAPES].tolist():
            shape, pipe = divmod(pair, len(sections))
            losses.append(_quiet_loss(shapes[shape], sections[pipe], self._units))
        return columns._replace(shape_of=renumbered), [*losses, None]


def _quiet_section(pipe: Pipe, method: str, units: Units) -> Section | None:
    """The section of a pipe about which there is nothing to report, whatever its length and fittings."""
    try:
        section = find_section(pipe, method, units)
    except (CaseError, ArithmeticError):
        return None
    return None if section.warnings or section.law == FRICTIONLESS or flow_share(pipe) > 1 else section


def _quiet_loss(fitting: Fitting, section: Section | None, units: Units) -> FittingLoss | None:
    try:
        return None if section is None else resolve_fitting(fitting, section, units)
    except (CaseError, ArithmeticError):
        return None
