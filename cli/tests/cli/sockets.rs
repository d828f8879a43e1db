//! TCP and UDP, on loopback, with ports that the test or the program under it has just opened.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::process::{Child, ChildStderr, Stdio};

use crate::common::{Folder, PATIENCE};

const LINK: &str = "tm --frame-bytes 1000 --fecf";

/// A running command.
struct Job(Child, BufReader<ChildStderr>);

impl Job {
    fn new(folder: &Folder, arguments: &str) -> Self {
        let mut child = folder.command(arguments).stderr(Stdio::piped()).spawn().unwrap();
        let messages = BufReader::new(child.stderr.take().unwrap());
        Self(child, messages)
    }

    /// The next address at which it says that it listens.
    fn address(&mut self) -> SocketAddr {
        let mut lines = self.1.by_ref().lines().map(Result::unwrap);
        let line = lines.find(|line| line.starts_with("note: listening on")).unwrap();
        let address: SocketAddr = line.split_once("://").unwrap().1.parse().unwrap();
        assert!(address.ip().is_loopback(), "{line}");
        address
    }

    /// Insists on success, and gives its further messages.
    fn end(mut self) -> String {
        let mut messages = String::new();
        self.1.read_to_string(&mut messages).unwrap();
        assert!(self.0.wait().unwrap().success(), "{messages}");
        messages
    }
}

/// A folder with `in.frames` and its `in.bits`.
fn pass(count: usize) -> Folder {
    let frame = |number: usize| {
        let mut frame = number.to_be_bytes().repeat(125);
        spacefec_model::codes::crc::FRAME_CRC.seal(&mut frame);
        frame
    };
    let folder = Folder::with("in.frames", Vec::from_iter((0..count).flat_map(frame)));
    folder.ok(&format!("encode {LINK} in.frames -o in.bits"));
    folder
}

fn server() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let name = format!("tcp://{}", listener.local_addr().unwrap());
    (listener, name)
}

fn all_of(mut stream: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn decode_is_a_client_on_both_sides() {
    let (folder, (source, from), (sink, to)) = (pass(20), server(), server());
    let job = Job::new(&folder, &format!("decode {LINK} {from} -o {to}"));
    source.accept().unwrap().0.write_all(&folder.read("in.bits")).unwrap();
    assert!(all_of(sink.accept().unwrap().0) == folder.read("in.frames"));
    assert!(job.end().contains("20 good"));
}

#[test]
fn encode_listens_on_loopback_on_both_sides() {
    let folder = pass(20);
    let mut job = Job::new(&folder, &format!("encode {LINK} tcp-listen://:0 -o tcp-listen://0"));
    let [mut source, sink] = [(); 2].map(|()| TcpStream::connect(job.address()).unwrap());
    source.write_all(&folder.read("in.frames")).unwrap();
    drop(source);
    assert!(all_of(sink) == folder.read("in.bits"));
    job.end();
}

#[test]
fn datagrams_are_symbols_to_decode_and_frames_to_encode_until_an_empty_one() {
    let (folder, sender) = (pass(5), UdpSocket::bind("127.0.0.1:0").unwrap());
    folder.write("in.hex", "301b000700004c\n0123456789abcdef01\n");
    folder.ok("encode tc in.hex -o cltus");
    let commands = ["301b000700004c", "0123456789abcdef01"].map(|line| hex::decode(line).unwrap());
    let symbols = Vec::from_iter(folder.read("in.bits").chunks(1472).map(<[u8]>::to_vec));
    for (command, datagrams, wanted) in [
        (format!("decode {LINK}"), symbols, "in.frames"),
        ("encode tc".into(), commands.into(), "cltus"),
    ] {
        let mut job = Job::new(&folder, &format!("{command} udp://:0 -o out"));
        let address = job.address();
        for datagram in datagrams.iter().chain([&Vec::new()]) {
            sender.send_to(datagram, address).unwrap();
        }
        job.end();
        assert!(folder.read("out") == folder.read(wanted), "{command}");
    }
}

/// The frames are more than the queue and the system's buffers hold together.
#[test]
fn a_peer_that_stalls_or_leaves_costs_no_file_and_a_slow_one_no_frame() {
    let folder = pass(30_000);
    let sent = folder.read("in.frames");
    for manner in ["stalls", "leaves", "is slow"] {
        let (sink, to) = server();
        let job = Job::new(&folder, &format!("decode {LINK} in.bits -o {to} --tee out.frames"));
        let peer = Some(sink.accept().unwrap().0).filter(|_| manner != "leaves");
        if manner == "is slow" {
            std::thread::sleep(std::time::Duration::from_millis(500));
            assert!(all_of(peer.unwrap()) == sent);
            assert!(!job.end().contains("not sent"));
        } else {
            assert!(job.end().contains("were not sent"), "{manner}");
            assert!(peer.is_none_or(|peer| sent.starts_with(&all_of(peer))));
        }
        assert!(folder.read("out.frames") == sent, "{manner}");
        std::fs::remove_file(folder.path("out.frames")).unwrap();
    }
}

#[test]
fn a_port_that_is_taken_and_a_name_without_a_port_are_refused() {
    let (folder, (listener, _)) = (pass(1), server());
    let taken = listener.local_addr().unwrap();
    folder.run(&format!("decode {LINK} tcp-listen://{taken} -o out")).ends(2, &["in use"]);
    folder.run(&format!("decode {LINK} in.bits -o tcp://127.0.0.1")).ends(2, &["tcp://HOST:PORT"]);
}

#[test]
fn a_peer_that_keeps_talking_does_not_keep_the_job() {
    let (folder, (sink, to)) = (pass(5), server());
    let job = Job::new(&folder, &format!("decode {LINK} in.bits -o {to} --report report"));
    let mut peer = sink.accept().unwrap().0;
    assert!(all_of(peer.try_clone().unwrap()) == folder.read("in.frames"));
    let start = std::time::Instant::now();
    while peer.write_all(b".").is_ok() {
        assert!(start.elapsed() < PATIENCE, "the job still reads");
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    job.end();
}
