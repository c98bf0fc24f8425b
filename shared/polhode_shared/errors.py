"""Every error and warning that polhode raises."""


class PolhodeError(Exception):
    """The base of every polhode error. Its text names the cause and the way out.

    Examples:
        >>> import polhode
        >>> try:
        ...     polhode.load("absent.txt")
        ... except polhode.PolhodeError as error:
        ...     print(error)
        cannot read absent.txt: ...
    """


class ArgumentError(PolhodeError, ValueError):
    """An argument has a value that cannot be used.

    Examples:
        >>> import polhode
        >>> polhode.Site(latitude_deg=91, longitude_deg=0)
        Traceback (most recent call last):
        polhode_shared.errors.ArgumentError: latitude_deg ...
    """


class TimeError(ArgumentError, TypeError):
    """Something given as a time is not one. A bare number is not: it has no origin and no unit.

    Examples:
        >>> import polhode
        >>> polhode.Time(60370.25)
        Traceback (most recent call last):
        polhode_shared.errors.TimeError: ...
    """


class OutOfRangeError(PolhodeError, ValueError):
    """An epoch lies outside `earth.span`. `load(extrapolate=True)` widens that.

    Examples:
        >>> import polhode
        >>> polhode.load().matrix("2200-01-01")
        Traceback (most recent call last):
        polhode_shared.errors.OutOfRangeError: 2200-01-01T00:00:00 UTC is outside the data, ...
    """


class FormatError(PolhodeError, ValueError):
    """A file or message is cut, altered, inconsistent or of an unknown kind.

    Examples:
        >>> import polhode
        >>> polhode.load(polhode.__file__)
        Traceback (most recent call last):
        polhode_shared.errors.FormatError: ...
    """


class SignatureError(FormatError):
    """`load` was given `keys`, and none of them has signed the data.

    Examples:
        >>> import polhode
        >>> polhode.load("embedded", keys="ed25519:" + 32 * "5a")
        Traceback (most recent call last):
        polhode_shared.errors.SignatureError: ...
    """


class SourceError(PolhodeError):
    """Data could not be had from a file, a server or the cache.

    Examples:
        >>> import polhode
        >>> polhode.load("absent.txt")
        Traceback (most recent call last):
        polhode_shared.errors.SourceError: cannot read absent.txt: ...
    """


class StaleError(SourceError):
    """The newest data to be had are too old, and `load` was given `on_stale="raise"`.

    Examples:
        >>> import polhode
        >>> polhode.load("embedded", max_age=60, on_stale="raise")
        Traceback (most recent call last):
        polhode_shared.errors.StaleError: ...
    """


class ConfigError(PolhodeError, ValueError):
    """A configuration file, a key or an environment variable cannot be used.

    Examples:
        >>> import polhode
        >>> polhode.load(keys="ed25519:short")
        Traceback (most recent call last):
        polhode_shared.errors.ConfigError: ...
    """


class PolhodeWarning(UserWarning):
    """The base of every polhode warning. Filter on it to make each doubt an error.

    Examples:
        >>> import polhode
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", polhode.PolhodeWarning)
        ...     earth = polhode.load()
    """


class StaleWarning(PolhodeWarning):
    """Older data are in use than were asked for, as when no mirror answers and the cache stands in.

    Examples:
        >>> import polhode
        >>> import warnings
        >>> with warnings.catch_warnings(record=True) as caught:
        ...     warnings.simplefilter("always", polhode.StaleWarning)
        ...     earth = polhode.load("embedded", max_age=90)
        >>> caught[0].category.__name__
        'StaleWarning'
    """


class LeapSecondWarning(PolhodeWarning):
    """A UTC epoch lies past the date until which the leap second table is known to hold.

    A leap second after that date would move the equator by 465 m. Load newer data, or give such epochs in
    TAI or TT. A table that holds on 2027-05-20, when UTC becomes continuous, never gives this warning.

    Examples:
        >>> import polhode
        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", polhode.LeapSecondWarning)
        ...     polhode.load(extrapolate=True).matrix("2035-01-01").shape
        (3, 3)
    """
