"""The combination of every input, and the forecast that follows from it.

In the order of the work:

- `inputs` numbers the files.
- `observed` splices the final rows, which stand as published. The days after them are open.
- `recent` turns the open days into observations of each kind, with the covariance of their errors.
- `merge` drops their outliers, for one channel at a time: the pole, UT1, or dX, dY.
- `predict` adds what looks ahead: angular momentum (`momentum`) and upstreams' predictions (`external`).

Throughout, dates are MJD in UTC, and values are in mas and ms.
"""
