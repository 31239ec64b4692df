"""Other spellings of the files that a stabilizer rewrites."""

from readers.mutations.change import Change


def record(data):
    lines = data.splitlines(keepends=True)
    folder = lines[0].partition(b"/")[0]
    spellings = {
        "reversed": b"".join(reversed(lines)),
        "CRLF": data.replace(b"\n", b"\r\n"),
        "no last newline": data.rstrip(b"\n"),
        "a blank line": b"\n" + data,
        "a byte order mark": b"\xef\xbb\xbf" + data,
        "quoted": b'"' + data.replace(b",", b'",', 1),
        "a line twice": lines[0] + data,
        "a line left out": b"".join(lines[1:]),
        "a fourth column": data.replace(b"\n", b",\n", 1),
        "a line for a folder": data + folder + b"/,,\n",
        "a line for a folder, with no slash": data + folder + b",,\n",
        "a line for no file": data + b"other.py,,\n",
    }
    for value, text in spellings.items():
        yield Change("RECORD", "text", value, text)


def manifest(data):
    main = data.removesuffix(b"\r\n")
    spellings = {
        "unfolded": data.replace(b"\r\n ", b""),
        "LF": data.replace(b"\r\n", b"\n"),
        "CR": data.replace(b"\r\n", b"\r"),
        "no blank line": main,
        "no last newline": data.rstrip(b"\r\n"),
        "a blank line first": b"\r\n" + data,
        "more blank lines": data + b"\r\n",
        "a byte order mark": b"\xef\xbb\xbf" + data,
        "an end-of-file mark": data + b"\x1a",
        "no space": data.replace(b": ", b":", 1),
        "a builder": main + b"Built-By: someone\r\n\r\n",
        "a builder with a long line": main + b"Built-By: " + b"x" * 600 + b"\r\n\r\n",
        "a builder with a NUL": main + b"Built-By: a\0b\r\n\r\n",
        "a builder with a CR": main + b"Built-By: a\rMain-Class: Other\r\n\r\n",
    }
    for value, text in spellings.items():
        yield Change("manifest", "text", value, text)
