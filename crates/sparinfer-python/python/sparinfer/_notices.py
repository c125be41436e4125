"""Notices, as warnings."""

import sys
import warnings


class Notice(UserWarning):
    """Something that the answer alone would not tell you, such as an axiom that is not applied."""

    __module__ = "sparinfer"


def warn(message: str) -> None:
    """Warns at the user's own line, however deep in sparinfer or rdflib the call is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in ("sparinfer", "rdflib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Notice, stacklevel=level)
