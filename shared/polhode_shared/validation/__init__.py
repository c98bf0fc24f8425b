"""The one judgement of inputs, for the library's splice and for the server. docs/checks.md has the rules."""

from .judgement import Judgement, judge

__all__ = ["Judgement", "judge"]
