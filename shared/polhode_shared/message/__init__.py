"""The data in memory: a message, the series that it is made from, leap seconds and H(t)."""

from .message import (
    EARLIEST_TAI_NS,
    FIRST_TAI_NS,
    LAST_TAI_NS,
    MAX_E3_RAD,
    MAX_EPOCHS,
    MAX_PIECES,
    MAX_POLE_RAD,
    EarlyPole,
    Input,
    Message,
    Provenance,
    Table,
)

__all__ = [
    "EARLIEST_TAI_NS",
    "FIRST_TAI_NS",
    "LAST_TAI_NS",
    "MAX_E3_RAD",
    "MAX_EPOCHS",
    "MAX_PIECES",
    "MAX_POLE_RAD",
    "EarlyPole",
    "Input",
    "Message",
    "Provenance",
    "Table",
]
