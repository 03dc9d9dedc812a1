"""CSS codes: families, logical operators, schedules and file readers."""

import codes.kernel_cache  # noqa: F401 (before any compiled function is defined)
from codes.css import CodeFamily, CssCode, css_code
from codes.errors import InputError
from codes.moved import redirect
from codes.schedules.round import Round

__all__ = ["CodeFamily", "CssCode", "InputError", "Round", "css_code"]

redirect(
    {"codes.coloring": ["codes.schedules.coloring"], "codes.schedule": ["codes.schedules.round"]}
)
