"""H(t) determined from observations. docs/harmonics.md gives the method.

H(t) is fitted in three *bands*, each from its own observations: the tides in the pole, the tides in UT1,
and nutation. In the order of the work:

- `observations` takes from each series the angles that bear on a band.
- `terms` lists what may be adjusted in a band, and how far from the prior.
- `least_squares` weighs the observations, rejects outliers and solves.
- `fit` does all that for each band, and adds the changes to the prior.
- `renewal` decides whether a new fit is to replace the one in use.
- `forecast` hands the fitted nutation to the forecast of dX, dY.

Angles are in radians, and epochs in seconds of TT since J2000.0.
"""
