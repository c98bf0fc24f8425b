"""The observed days: every source's values, weighed and smoothed."""
