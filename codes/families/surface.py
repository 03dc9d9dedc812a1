"""The rotated surface code, laid out as in arXiv:2302.12292.

Data qubit y·d + x sits at (x, y), with y growing downward. A plaquette is named by its upper-left
corner: (0, 0) is the Z check centred on (½, ½).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from codes import gf2
from codes.css import CssCode, css_code
from codes.errors import InputError
from codes.limits import check_size
from codes.schedules.round import Round

Point = tuple[int, int]
Order = tuple[Point, ...]

_UL, _UR, _DL, _DR = (0, 0), (1, 0), (0, 1), (1, 1)
X_ORDER: Order = (_UR, _UL, _DR, _DL)
Z_ORDER: Order = (_UR, _DR, _UL, _DL)


def is_x_plaquette(plaquette: Point) -> bool:
    return sum(plaquette) % 2 == 1


def plaquettes(distance: int) -> list[Point]:
    """The checks in the code's order: X, with weight 2 at top and bottom, then Z."""
    inner, outer = range(distance - 1), range(-1, distance)
    x_checks = [(x, y) for y in outer for x in inner if is_x_plaquette((x, y))]
    z_checks = [(x, y) for y in inner for x in outer if not is_x_plaquette((x, y))]
    return x_checks + z_checks


def ordinary_order(plaquette: Point) -> Order:
    return X_ORDER if is_x_plaquette(plaquette) else Z_ORDER


def patch_gates(
    distance: int, patch: int, order: Callable[[Point], Order] = ordinary_order
) -> list[tuple[int, int, int]]:
    """The gates of the upper-left `patch`×`patch` corner, numbered as in the whole code."""
    number = {plaquette: check for check, plaquette in enumerate(plaquettes(distance))}
    return [
        (moment, number[x, y], (y + dy) * distance + x + dx)
        for x, y in plaquettes(patch)
        for moment, (dx, dy) in enumerate(order((x, y)), start=1)
        if 0 <= x + dx < patch and 0 <= y + dy < patch
    ]


@dataclass(frozen=True)
class Surface:
    """X̄ runs down column 0 and Z̄ along row 0."""

    distance: int
    name: str | None = None

    def build(self) -> CssCode:
        d = self.distance
        if d < 2:
            raise InputError(f"code.distance={d} is too small: the surface code needs at least 2.")
        check_size(d * d)
        native = Round.repeating(patch_gates(d, d), lockstep=True)
        checks = gf2.from_supports([[]] * (d * d - 1), d * d)
        checks[native.gates[:, 1], native.gates[:, 2]] = 1
        x_count = sum(map(is_x_plaquette, plaquettes(d)))
        code = css_code(
            self.name or f"surface{d}",
            checks[:x_count],
            checks[x_count:],
            gf2.from_supports([range(0, d * d, d)], d * d),
            gf2.from_supports([range(d)], d * d),
        )
        return replace(code, native_round=native, surface_distance=d)
