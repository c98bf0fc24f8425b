"""The one judgement of inputs, for the library and the server alike. docs/checks.md maps it.

`procedure` runs the steps. After the leap seconds and each file as a whole (`standing`, `readings`), one
question is put to every column: how surprising is it (`surprise`), given its own rows (`alone`), those of
other files (`pairs`) and, for predictions, the observations (`predictions`)? Each answer is a `Discrepancy`.
`arbitration` finds the file at fault, and `rulings` acts on that.
"""

from .judgement import Judgement
from .procedure import judge

__all__ = ["Judgement", "judge"]
