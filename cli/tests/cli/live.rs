//! Decoding from a pipe that stays open, and to a socket that the test opens on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::UdpSocket;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};

use crate::common::{Folder, PATIENCE};

const SHORT: &str = "802a380801deadbeef";

/// A running command and the lines of its standard output.
struct Live(Child, Receiver<String>);

impl Live {
    fn new(folder: &Folder, arguments: &str) -> Self {
        let mut command = folder.command(arguments);
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = piped.spawn().unwrap();
        let (stdout, (sender, lines)) = (child.stdout.take().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            BufReader::new(stdout).lines().try_for_each(|line| sender.send(line.unwrap()))
        });
        Self(child, lines)
    }

    fn feed(&mut self, bytes: &[u8]) {
        self.0.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    #[track_caller]
    fn line(&self) -> String {
        self.1.recv_timeout(PATIENCE).expect("the frame is held back")
    }

    fn end(mut self) {
        assert!(self.0.wait().unwrap().success());
        assert_eq!(self.1.iter().count(), 0);
    }
}

fn listener() -> (UdpSocket, String) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    let url = format!("udp://{}", socket.local_addr().unwrap());
    (socket, url)
}

fn datagram(socket: &UdpSocket) -> String {
    let mut buffer = [0; 9999];
    let count = socket.recv(&mut buffer).unwrap();
    hex::encode(&buffer[..count])
}

/// The symbols of one frame.
fn sent(folder: &Folder, link: &str, frame: &str, format: &str) -> Vec<u8> {
    let command = format!("encode {link} - -o - --input-format hex --output-format {format}");
    folder.pipe(&command, frame.as_bytes()).ends(0, &[]).stdout
}

/// The delays are those that docs/reference/formats.md states.
#[test]
fn a_frame_leaves_within_a_stated_number_of_symbols() {
    let folder = Folder::new();
    let long = |bytes: usize| hex::encode(Vec::from_iter((0..bytes).map(|i| (i * i / 3) as u8)));
    for (link, frame, delay) in [
        ("tm --rs 223", long(223), 300 + 128),
        ("tm --rs 223 --interleave 5", long(1115), 300 + 128 * 5),
        ("tm --rs 223 --conv 1/2", long(223), 1400 + 256),
        ("tm --turbo 1/2 --frame-bytes 223", long(223), 300),
        ("tm --ldpc 1/2 --frame-bytes 128", long(128), 300),
        ("tc", long(14), 300),
        ("prox1 --tail-bytes 0", SHORT.to_owned(), 300),
        ("prox1 --code conv --tail-bytes 0", SHORT.to_owned(), 1400),
        ("ch7 --tp-bytes 64", SHORT.to_owned(), 300),
    ] {
        let formats = "--input-format soft-i8 --output-format hex";
        let mut live = Live::new(&folder, &format!("decode {link} - -o - {formats}"));
        live.feed(&sent(&folder, link, &frame, "soft-i8"));
        live.feed(&vec![0; delay]);
        assert_eq!(live.line(), frame, "{link}");
        live.end();
    }
}

#[test]
fn a_pause_ends_a_burst_and_positions_run_on() {
    let (folder, link) = (Folder::new(), "tm --rs 239 --frame-bytes 9 --conv 1/2");
    for format in ["bits", "hex", "soft-f32", "readmemh", "cadu"] {
        let flags =
            format!("--input-format {format} --output-format hex --pause 5 --report report");
        let mut live = Live::new(&folder, &format!("decode {link} - -o - {flags}"));
        for _ in 0..3 {
            live.feed(&sent(&folder, link, SHORT, format));
            assert_eq!(live.line(), SHORT, "{format}");
        }
        live.end();
        let last = if format == "cadu" { 464 } else { 928 };
        assert!(folder.text("report").contains(&format!("\"frame\":2,\"position\":{last},")));
    }
}

#[test]
fn encode_and_channel_pass_each_unit_on() {
    let folder = Folder::new();
    let mut live = Live::new(&folder, "encode tc - -o - --output-format hex");
    live.feed(b"301b000700004c\n");
    assert_eq!(live.line(), "eb90301b000700004ca4c5c5c5c5c5c5c579");
    live.end();
    let mut live = Live::new(&folder, "channel - -o - --invert --output-format readmemh");
    live.feed(&[0x1A, 0]);
    assert_eq!(live.line(), "e5");
    drop(live.0.stdin.take());
    assert_eq!(live.line(), "ff");
    live.end();
}

#[test]
fn each_good_frame_is_one_datagram_while_the_pipe_is_open() {
    let (folder, (socket, url)) = (Folder::new(), listener());
    let link = "tm --rs 223 --frame-bytes 9";
    let (good, mut bad) = (sent(&folder, link, SHORT, "bits"), sent(&folder, link, SHORT, "bits"));
    bad[6..30].iter_mut().for_each(|byte| *byte ^= 0x35);
    let mut live = Live::new(&folder, &format!("decode {link} - -o {url} --tee kept.hex"));
    live.feed(&[&good[..], &bad, &good, &good[..9]].concat());
    assert_eq!([datagram(&socket), datagram(&socket)], [SHORT; 2]);
    live.end();
    assert_eq!(folder.text("kept.hex"), format!("{SHORT}\n{SHORT}\n"));
}

#[test]
fn a_recording_and_the_other_links_are_sent_as_bare_frames_too() {
    let (folder, (socket, url)) = (Folder::new(), listener());
    folder.write("in.hex", format!("{SHORT}\n").repeat(20));
    for link in ["tm --frame-bytes 9", "prox1", "ch7 --tp-bytes 99"] {
        folder.ok(&format!("encode {link} in.hex -o in.bits"));
        folder.run(&format!("decode {link} in.bits -o {url}")).ends(0, &["found 20"]);
        (0..20).for_each(|_| assert_eq!(datagram(&socket), SHORT, "{link}"));
    }
    folder.run("decode prox1 in.bits -o udp://127.0.0.1").ends(2, &["udp://HOST:PORT"]);
    let longest = sent(&folder, "tm --frame-bytes 65536", &"5a".repeat(65536), "bits");
    folder.pipe(&format!("decode tm --frame-bytes 65536 - -o {url}"), &longest).ends(2, &["65507"]);
    assert_eq!(folder.files(), ["in.bits", "in.hex"]);
}
