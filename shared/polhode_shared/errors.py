"""Every error and warning that polhode raises."""


class PolhodeError(Exception):
    """The base of every polhode error."""


class ArgumentError(PolhodeError, ValueError):
    """An argument has a value that cannot be used."""


class TimeError(ArgumentError, TypeError):
    """Something given as a time is not one."""


class OutOfRangeError(PolhodeError, ValueError):
    """An epoch lies outside the span that the data cover."""


class FormatError(PolhodeError, ValueError):
    """A file or message is cut, altered, inconsistent or of an unknown kind."""


class SignatureError(FormatError):
    """A message is not signed by a trusted key."""


class SourceError(PolhodeError):
    """Data could not be had from a file, a server or the cache."""


class StaleError(SourceError):
    """The newest data to be had are older than the caller allows."""


class ConfigError(PolhodeError, ValueError):
    """A configuration file or environment variable cannot be used."""


class PolhodeWarning(UserWarning):
    """The base of every polhode warning."""


class StaleWarning(PolhodeWarning):
    """Older data are in use than were asked for."""


class LeapSecondWarning(PolhodeWarning):
    """A UTC epoch lies past the date until which the leap second table is known to hold."""
