"""Tar: v7, ustar, GNU and PAX."""
