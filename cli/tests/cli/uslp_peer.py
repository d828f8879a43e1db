"""Writes and reads USLP frames with the spacepackets package, one frame a line in hex.

write fixed|variable   packets in, frames out
read fixed|variable    frames in, a JSON object for each out
"""

import json
import sys

from spacepackets.uslp.frame import (
    FixedFrameProperties,
    FrameType,
    TfdzConstructionRules,
    TransferFrame,
    TransferFrameDataField,
    UslpProtocolIdentifier,
    VarFrameProperties,
)
from spacepackets.uslp.header import PrimaryHeader, SourceOrDestField

FRAME_BYTES = 100
INSERT_BYTES = 3
PACKETS = UslpProtocolIdentifier.SPACE_PACKETS_ENCAPSULATION_PACKETS


def emit(count, count_bytes, field, insert_zone=None, ocf=None):
    header = PrimaryHeader(
        scid=0xABCD,
        src_dest=SourceOrDestField.SOURCE if ocf else SourceOrDestField.DEST,
        vcid=42,
        map_id=9,
        frame_len=0,
        op_ctrl_flag=ocf is not None,
        vcf_count_len=count_bytes,
        vcf_count=count % 256**count_bytes,
    )
    frame = TransferFrame(header, field, insert_zone, ocf, has_fecf=True)
    frame.set_frame_len_in_header()
    print(frame.pack().hex())


def write_fixed(packets):
    """Has a count of two bytes, which wraps. The stream's end is filled with idle packets of one byte."""
    zone = FRAME_BYTES - (7 + 2) - INSERT_BYTES - 3 - 4 - 2
    packets += [b"\xe0"] * (-sum(map(len, packets)) % zone)
    stream = b"".join(packets)
    starts = [sum(map(len, packets[:index])) for index in range(len(packets))]
    for count, at in enumerate(range(0, len(stream), zone), 65530):
        pointer = next((start - at for start in starts if at <= start < at + zone), 0xFFFF)
        rule = TfdzConstructionRules.FpPacketSpanningMultipleFrames
        field = TransferFrameDataField(rule, PACKETS, stream[at : at + zone], pointer)
        emit(count, 2, field, b"\xff" * INSERT_BYTES, bytes.fromhex("01042200"))


def write_variable(packets):
    rules = {
        (True, True): TfdzConstructionRules.VpNoSegmentation,
        (True, False): TfdzConstructionRules.VpStartingSegment,
        (False, False): TfdzConstructionRules.VpContinuingSegment,
        (False, True): TfdzConstructionRules.VpLastSegment,
    }
    pieces = [
        (rules[at == 0, at + 60 >= len(packet)], packet[at : at + 60])
        for packet in packets
        for at in range(0, len(packet), 60)
    ]
    for count, (rule, data) in enumerate(pieces):
        emit(count, 1, TransferFrameDataField(rule, PACKETS, data))


def read(kind, frames):
    if kind == "fixed":
        form = FrameType.FIXED, FixedFrameProperties(FRAME_BYTES, True, True, INSERT_BYTES)
    else:
        form = FrameType.VARIABLE, VarFrameProperties(False, True, 0)
    for raw in frames:
        frame = TransferFrame.unpack(raw, *form)
        header, field = frame.header, frame.tfdf
        fields = {
            "address": [header.scid, header.src_dest, header.vcid, header.map_id],
            "flags": [header.bypass_seq_ctrl_flag, header.prot_ctrl_cmd_flag, header.op_ctrl_flag],
            "bytes": header.frame_len + 1,
            "count": header.vcf_count,
            "rule": field.tfdz_contr_rules,
            "protocol": field.uslp_ident,
            "pointer": field.fhp_or_lvop,
            "data": field.tfdz.hex(),
        }
        print(json.dumps(fields))


job, kind = sys.argv[1:]
lines = [bytes.fromhex(line) for line in sys.stdin]
if job == "read":
    read(kind, lines)
elif kind == "fixed":
    write_fixed(lines)
else:
    write_variable(lines)
