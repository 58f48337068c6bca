"""Fits and scores the matching of duplicate records."""
