"""Every byte of a zip that is not content."""
