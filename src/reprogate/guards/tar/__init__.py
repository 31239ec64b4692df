"""Every byte of a tar that is not content."""
