"""Other people's chapter 7 and chapter 11 software, as filters for the tests in ch7.rs.

    acra-encode TP_BYTES CRC     packets to a transport stream, with AcraNetwork
    acra-decode TP_BYTES         a transport stream to packets, with AcraNetwork
    chapter-10 FILE              a recording's packets, with pychapter10

A packet is a line of its type code, 1 for low latency or else 0, and its bytes in hexadecimal.
"""

import sys
from collections.abc import Iterator

STREAM_ID = 3
TP_HEADER_BYTES = 4


def acra_encode(tp_bytes: int, crc: bool) -> None:
    from AcraNetwork.IRIG106 import Chapter7  # type: ignore[import-untyped]

    def packets() -> Iterator[tuple[bytes, object]]:
        for line in sys.stdin:
            code, urgent, data = line.split()
            content = Chapter7.PTDPContent(int(code))
            yield bytes.fromhex(data), Chapter7.PTDPDetails(urgent == "1", content)
        # It sends only full transport packets, so fill pushes the last one out.
        yield bytes(tp_bytes), Chapter7.PTDPDetails(False, Chapter7.PTDPContent.FILL)

    length = tp_bytes - TP_HEADER_BYTES
    for frame in Chapter7.datapkts_to_ptfr(
        packets(), length, STREAM_ID, crc_enable=crc
    ):
        sys.stdout.buffer.write(frame.pack())


def acra_decode(tp_bytes: int) -> None:
    from AcraNetwork.IRIG106 import Chapter7

    remainder, fragments = None, b""
    while raw := sys.stdin.buffer.read(tp_bytes):
        frame = Chapter7.PTFR()
        frame.length = tp_bytes - TP_HEADER_BYTES
        frame.unpack(raw)
        for packet, rest, error in frame.get_aligned_payload(
            remainder is None, remainder
        ):
            if error:
                sys.exit(f"AcraNetwork: {error}")
            remainder = rest
            if packet is None or packet.content == Chapter7.PTDPContent.FILL:
                continue
            data = bytes(packet.payload)
            if packet.fragment in (
                Chapter7.PTDPFragment.FIRST,
                Chapter7.PTDPFragment.MIDDLE,
            ):
                fragments += data
                continue
            if packet.fragment == Chapter7.PTDPFragment.LAST:
                data, fragments = fragments + data, b""
            print(int(packet.content), int(packet.low_latency), data.hex())


def chapter_10(path: str) -> None:
    """Print the channel, packet length and data length of each packet that it accepts."""
    from chapter10 import C10  # type: ignore[import-untyped]

    for packet in C10(path):
        print(packet.channel_id, packet.packet_length, packet.data_length)


def main() -> None:
    try:
        match sys.argv[1:]:
            case ["acra-encode", tp_bytes, crc]:
                acra_encode(int(tp_bytes), crc == "1")
            case ["acra-decode", tp_bytes]:
                acra_decode(int(tp_bytes))
            case ["chapter-10", path]:
                chapter_10(path)
            case _:
                sys.exit(__doc__)
    except ModuleNotFoundError as error:
        package = "pychapter10" if error.name == "chapter10" else error.name
        sys.exit(
            f"the Python package {package} is missing: install scripts/requirements.txt"
        )


if __name__ == "__main__":
    main()
