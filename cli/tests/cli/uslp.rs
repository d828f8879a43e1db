//! USLP frames, exchanged with the Python package `spacepackets`.

use serde_json::{Value, json};

use crate::common::{Folder, python};
use crate::packets::{lines, packets};

const FIXED: &str = "--frame-type uslp --frame-bytes 100 --insert-bytes 3 --ocf --fecf";
const ADDRESS: &str = "--spacecraft-id 0xABCD --virtual-channel 42";

/// What the peer reads in the frames that `pack` makes of `sent`, with all their data joined.
fn read_by_peer(kind: &str, arguments: &str, sent: &[Vec<u8>]) -> (Vec<Value>, Vec<u8>) {
    let folder = Folder::with("in.packets", sent.concat());
    let frames =
        folder.ok(&format!("pack {arguments} {ADDRESS} in.packets -o - --output-format hex"));
    folder.write("read", python("uslp_peer.py", &["read", kind], &frames.stdout));
    let frames = folder.report("read");
    let data =
        frames.iter().flat_map(|frame| hex::decode(frame["data"].as_str().unwrap()).unwrap());
    let data = data.collect();
    (frames, data)
}

/// Has the peer frame some packets, insists that `unpack` gives them back, and returns its report.
fn written_by_peer(kind: &str, arguments: &str) -> Vec<Value> {
    let sent = packets(40);
    let folder =
        Folder::with("in.hex", python("uslp_peer.py", &["write", kind], lines(&sent).as_bytes()));
    let run = folder.ok(&format!("unpack {arguments} {ADDRESS} in.hex -o - --report report"));
    assert!(run.stdout == sent.concat() && !run.stderr.contains("warning"), "{}", run.stderr);
    folder.report("report")
}

#[test]
fn spacepackets_reads_our_downlink_frames() {
    let sent = packets(40);
    let (frames, data) = read_by_peer("fixed", &format!("tm {FIXED}"), &sent);
    assert!(data.starts_with(&sent.concat()));
    let starts = Vec::from_iter((0..=sent.len()).map(|count| sent[..count].concat().len()));
    for (count, frame) in frames.iter().enumerate() {
        let zone = 77 * count..77 * (count + 1);
        let first = starts.iter().find(|start| zone.contains(start));
        let expected = json!({
            "address": [0xABCD, 0, 42, 0], "flags": [0, 0, 1], "bytes": 100, "count": count,
            "rule": 0, "protocol": 0, "pointer": first.map_or(0xFFFF, |start| start - zone.start),
            "data": hex::encode(&data[zone]),
        });
        assert_eq!(*frame, expected);
    }
}

#[test]
fn spacepackets_reads_our_uplink_frames() {
    let sent = packets(40);
    let link = "tc --frame-type uslp --fecf --segments --map 9 --max-frame-bytes 60 --set-vr 250";
    let (frames, data) = read_by_peer("variable", link, &sent);
    assert!(data == [vec![0x82, 0, 250], sent.concat()].concat());
    assert_eq!((&frames[0]["flags"], &frames[0]["protocol"]), (&json!([1, 1, 0]), &json!(1)));
    let rules = sent.iter().flat_map(|packet| match packet.len().div_ceil(49) {
        1 => vec![7],
        pieces => [vec![4], vec![5; pieces - 2], vec![6]].concat(),
    });
    for ((frame, rule), count) in frames[1..].iter().zip(rules).zip(250..) {
        let found = json!([frame["address"], frame["flags"], frame["rule"], frame["count"]]);
        assert_eq!(found, json!([[0xABCD, 1, 42, 9], [0, 0, 0], rule, count % 256]));
    }
}

#[test]
fn we_read_the_downlink_frames_of_spacepackets() {
    let report = written_by_peer("fixed", &format!("tm {FIXED}"));
    assert_eq!(
        json!([report[5]["count"], report[6]["count"], report[6]["ocf"]]),
        json!([65535, 0, "01042200"])
    );
}

#[test]
fn we_read_the_uplink_frames_of_spacepackets() {
    let report = written_by_peer("variable", "tc --frame-type uslp --fecf --deliver packets");
    assert!(report.iter().all(|frame| frame["farm"] == "accepted" && frame["map"] == 9));
}
