"""The one judgement of inputs, for the library's splice and for the server. docs/checks.md has the rules."""

from .compare import Level, disputes
from .judgement import Judgement, judge

__all__ = ["Judgement", "Level", "disputes", "judge"]
