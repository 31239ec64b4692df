"""What must be equal in two files, although the stabilized form erases it or leaves it out.

Every byte of a header is compared, or is zero, or is a named field that holds what real packers write there. Anything
else becomes a fact, which both files must share. So the modules here list what is allowed, and never what is harmful.
`guard.py` puts them together.
"""
