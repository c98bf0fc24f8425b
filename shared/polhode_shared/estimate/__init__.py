"""The model of the Earth's rotation, what each input observes of it, and the estimate that follows.

In the order of the work, with the word that each step brings in:

- `inputs` numbers the files. Each series of EOP among them is a *contributor*.
- `observed` splices the *settled* rows, which stand as published. The days after them are *open*.
- `feeds` turns the open days into *feeds*: observations of one kind, with the covariance from `errors`.
- `merge` drops their outliers, for one *channel* at a time: the pole, UT1, or dX, dY.
- `model` holds a channel's physics and its *climate* (the seasons, and the random process about them),
  and gives the best estimate at any date from any feeds.

`forecast` adds feeds that look ahead. Throughout, dates are MJD in UTC, and values are in mas and ms.
"""
