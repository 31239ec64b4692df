"""Whether what a stabilizer erases from an entry is what it claims to be."""
