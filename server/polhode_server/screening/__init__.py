"""One view of an input, and the server's use of the one judgement, which is shared with the splice."""

from .downloads import check_successor, damage, inspect
from .weighing import covered, for_combination

__all__ = ["check_successor", "covered", "damage", "for_combination", "inspect"]
