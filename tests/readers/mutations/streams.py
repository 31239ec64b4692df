"""What every compressed stream can suffer: being divided, padded or cut."""

from readers.mutations.change import ZEROS, Change


def divisions(data, content, pack):
    """`pack` makes one stream of a piece of the content."""
    empty = pack(b"")
    used = len(content.rstrip(b"\0"))
    for at in (1, 100, 512, 1024, len(content) // 2, used, len(content) - 1):
        yield Change("stream", "division", f"at {at}", pack(content[:at]) + pack(content[at:]))
    pieces = [content[at : at + 512] for at in range(0, len(content), 512)]
    yield Change("stream", "division", "at every block", b"".join(map(pack, pieces)))
    yield Change("stream", "empty stream", "first", empty + data)
    yield Change("stream", "empty stream", "last", data + empty)
    yield Change("stream", "empty stream", "between", pack(content[:512]) + empty + pack(content[512:]))
    yield Change("stream", "after the end", "a stream of zeros", data + pack(bytes(512)))
    yield Change("stream", "after the end", "text", data + b"text")
    for count in ZEROS:
        zeros = bytes(count)
        yield Change("stream", "zeros before", str(count), zeros + data)
        yield Change("stream", "zeros after", str(count), data + zeros)
        yield Change("stream", "zeros between", str(count), pack(content[:512]) + zeros + pack(content[512:]))
    for count in (1, 4, 8, 12):
        yield Change("stream", "end", f"{count} bytes cut", data[:-count])
