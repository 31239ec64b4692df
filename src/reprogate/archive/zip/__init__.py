"""Zip, with zip64."""
