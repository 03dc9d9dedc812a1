"""Angles as people write them: 0.785, pi/4, 3pi/8, -π/2."""

import math
import re

from codes import InputError

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_ANGLE = re.compile(rf"([+-]?)({_NUMBER})?(?:\*?(pi|π)(?:\*({_NUMBER}))?)?(?:/({_NUMBER}))?")


def parse_angle(value: object) -> float:
    match = _ANGLE.fullmatch(str(value).lower().replace(" ", ""))
    if match and (match[2] or match[3]) and float(match[5] or 1):
        sign, before, pi, after, divisor = match.groups()
        angle = float(sign + (before or "1")) * (math.pi if pi else 1) * float(after or 1)
        if math.isfinite(angle := angle / float(divisor or 1)):
            return angle
    raise InputError(
        f"theta={value} is not an angle; write radians, or text such as pi/4 or 3*pi/8."
    )
