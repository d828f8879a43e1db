//! The chapter 7 stream, byte for byte against the standard's figures.

use spacefec_model::codes::golay;
use spacefec_model::links::ch7::{
    Ch7Receiver, Ch7Transmitter, Content, Lane, PacketReceiver, PacketTransmitter,
};
use spacefec_model::symbols::Symbols;

use crate::ch7::link;

/// Bytes from hex, in which `[123]` is the Golay codeword of a 12-bit word.
fn bytes(text: &str) -> Vec<u8> {
    let piece = |piece: &str| match piece.strip_prefix('[') {
        Some(word) => golay::to_bytes(u16::from_str_radix(&word[..3], 16).unwrap()).to_vec(),
        None => hex::decode(piece).unwrap(),
    };
    text.split_whitespace().flat_map(piece).collect()
}

fn send(flags: &str, packets: &[(Content, Lane, &str)]) -> Vec<u8> {
    let (mut transmitter, mut stream) = (Ch7Transmitter::new(&link(flags)), Symbols::default());
    for &(content, lane, packet) in packets {
        transmitter.send(&bytes(packet), content, lane, &mut stream).unwrap();
    }
    transmitter.finish(&mut stream).unwrap();
    stream.bytes().to_vec()
}

/// Each packet, and whether it is bad.
fn receive(flags: &str, stream: &[u8]) -> Vec<(Vec<u8>, bool)> {
    let mut packets = Vec::new();
    Ch7Receiver::new(&link(flags)).push(stream, &mut packets).unwrap();
    packets.into_iter().map(|packet| (packet.data, packet.bad)).collect()
}

#[test]
fn headers_fragments_and_fill_are_laid_out_as_the_figures_show() {
    let packet = "0102030405060708090A 1112131415161718191A 2122";
    let flags = "--tp-bytes 14 --stream-id 9 --max-ep-bytes 10";
    let packets =
        bytes("[050] [00A] 0102030405060708090A [060] [00A] 1112131415161718191A [070] [002] 2122");
    let headers = ["90 [000]", "90 [006]", "90 [7FF]", "90 [002]"].map(bytes);
    let pieces = headers.iter().zip(packets.chunks(10));
    let stream: Vec<u8> = pieces.flat_map(|(header, piece)| [header, piece].concat()).collect();
    assert_eq!(send(flags, &[(Content::App, Lane::Ordinary, packet)]), stream);
    assert_eq!(receive(flags, &stream), [(bytes(packet), false)]);

    let filled = bytes("00 [000] [040] [001] 77 [000] [003] AAAAAA");
    assert_eq!(send("--tp-bytes 20", &[(Content::App, Lane::Ordinary, "77")]), filled);
    let long = send("--tp-bytes 2051", &[(Content::App, Lane::Ordinary, &"00".repeat(0xFEDC))]);
    assert!(long.starts_with(&bytes("00 [000] [04F] [EDC]")));
}

#[test]
fn the_reserved_bits_of_both_headers_are_ignored() {
    let stream = bytes("0C [000] [440] [002] 7788");
    assert_eq!(receive("--tp-bytes 12", &stream), [(bytes("7788"), false)]);
}

#[test]
fn each_type_has_its_code_and_plain_types_travel_unchanged() {
    for (content, word) in [(Content::App, "040"), (Content::Ethernet, "100"), (Content::Ip, "140")]
    {
        let stream = send("--tp-bytes 14", &[(content, Lane::Ordinary, "45A0B0C0")]);
        assert_eq!(stream, bytes(&format!("00 [000] [{word}] [004] 45A0B0C0")));
        assert_eq!(receive("--tp-bytes 14", &stream), [(bytes("45A0B0C0"), false)]);
    }
}

#[test]
fn low_latency_packets_lead_their_transport_packet_each_with_its_end_byte() {
    let packets = [
        (Content::App, Lane::Ordinary, "010203"),
        (Content::App, Lane::LowLatency, "E1"),
        (Content::Ip, Lane::LowLatency, "E2E3"),
    ];
    let stream = bytes("00 [811] [040] [001] E1 FF [140] [002] E2E3 00 [040] [003] 010203");
    assert_eq!(send("--tp-bytes 30", &packets), stream);
    let received = ["E1", "E2E3", "010203"].map(|packet| (bytes(packet), false));
    assert_eq!(receive("--tp-bytes 30", &stream), received);
}

#[test]
fn the_test_counter_is_one_golay_word_that_wraps() {
    let stream =
        send("--tp-bytes 20 --test-counter 1", &[(Content::App, Lane::Ordinary, "77"); 4098]);
    for (count, packet) in stream.chunks(20).enumerate() {
        let expected = format!("00 [000] [040] [001] 77 [080] [003] [{:03X}]", count % 4096);
        assert_eq!(packet, bytes(&expected));
    }
    assert_eq!(stream.len(), 20 * 4098);
}

#[test]
fn a_chapter_11_packet_loses_its_excess_fill_and_has_the_words_of_figure_7_8() {
    // Five bytes of data on channel 1234, six of fill, and a checksum of one byte.
    let long = "25EB 3412 24000000 05000000 05000100 060504030201 9406 00000000AB FFFFFFFFFFFF A5";
    let short = "25EB 3412 20000000 05000000 05000100 060504030201 9006 00000000AB FFFF A9";
    let stream = |trailer: &str| {
        bytes(&format!(
            "00 [000] [0C0] [020] [001] [234] [{trailer}] [005] 05000100 060504030201 9006
             00000000AB FFFF A9"
        ))
    };
    assert_eq!(send("--tp-bytes 42", &[(Content::Ch11, Lane::Ordinary, long)]), stream("180"));
    assert_eq!(receive("--tp-bytes 42", &stream("180")), [(bytes(short), false)]);
    assert!(receive("--tp-bytes 42", &stream("100"))[0].1, "the lengths disagree");
}

#[test]
fn a_tmns_message_has_the_words_of_figure_7_15() {
    let message = "11 07 ABCD 12345678 00000009 0000001E 1111111122222222 33333333 4455";
    let stream = bytes(
        "00 [000] [180] [02A] [11D] [ABC] [012] [345] [678] [700] [000] [01E]
         00000009 1111111122222222 33333333 4455",
    );
    assert_eq!(send("--tp-bytes 52", &[(Content::Tmns, Lane::Ordinary, message)]), stream);
    assert_eq!(receive("--tp-bytes 52", &stream), [(bytes(message), false)]);
}
