//! What becomes of the outputs on a live input, at a signal, and when a reader leaves.

use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::common::{Folder, PATIENCE, Run, finish};

const FRAME: &str = "802a380801deadbeef\n";

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "it never happens");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
fn grows_to(folder: &Folder, name: &str, start: impl AsRef<[u8]>) {
    wait_until(|| std::fs::read(folder.path(name)).is_ok_and(|f| f.starts_with(start.as_ref())));
}

/// A job whose input stays open.
struct Job(Child);

impl Job {
    /// Starts it with `env`'s flag for the signals, whatever the test runner does with them.
    fn with(folder: &Folder, signals: &str, arguments: &str) -> Self {
        let mut shell = folder.shell("bash", &format!("exec env {signals} \"$S\" {arguments}"));
        Self(shell.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    fn new(folder: &Folder, arguments: &str) -> Self {
        Self::with(folder, "--default-signal", arguments)
    }

    fn feed(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Waits for it to end by itself.
    fn end(mut self) -> Run {
        wait_until(|| self.0.try_wait().unwrap().is_some());
        let output = self.0.wait_with_output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        Run {
            status: output.status.code().expect("a signal killed it"),
            stdout: Vec::new(),
            stderr,
        }
    }
}

/// A folder with so many frames in `in.hex`, and their symbols in `in.bits`.
fn sent(link: &str, frames: usize) -> Folder {
    let folder = Folder::with("in.hex", FRAME.repeat(frames));
    folder.ok(&format!("encode {link} in.hex -o in.bits"));
    folder
}

#[test]
fn files_grow_and_a_signal_keeps_the_last_frame_the_report_and_the_summary() {
    for (link, signal) in [
        ("tm --rs 223 --frame-bytes 9 --conv 1/2", "INT"),
        ("prox1", "TERM"),
        ("ch7 --tp-bytes 19", "HUP"),
    ] {
        let folder = sent(link, 30);
        folder.write("out.hex", "older");
        let mut job = Job::new(&folder, &format!("decode {link} - -o out.hex --report report"));
        job.feed(folder.read("in.bits"));
        grows_to(&folder, "out.hex", FRAME.repeat(20));
        grows_to(&folder, "report", "{\"frame\":0,");
        job.signal(signal);
        job.end().ends(0, &["a signal ends the input", "found 30"]);
        assert_eq!(folder.text("out.hex"), FRAME.repeat(30), "{link}");
        assert_eq!(folder.text("report").lines().count(), 30);
        assert_eq!(folder.files(), ["in.bits", "in.hex", "out.hex", "report"]);
    }
}

#[test]
fn a_signal_in_mid_frame_sends_only_whole_frames() {
    let binary = hex::decode(FRAME.trim()).unwrap();
    for (link, format, whole) in [
        ("tc", "hex", FRAME.as_bytes()),
        ("tm --frame-bytes 9", "frames", &binary),
        ("prox1", "frames", &binary),
    ] {
        let folder = sent(link, 1);
        let mut job = Job::new(&folder, &format!("encode {link} - --input-format {format} -o out"));
        job.feed([whole, &whole[..6]].concat());
        grows_to(&folder, "out", &folder.read("in.bits")[..8]);
        job.signal("TERM");
        job.end().ends(0, &["it is left out", "encoded 1 frame"]);
        assert_eq!(folder.read("out"), folder.read("in.bits"), "{link}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored_and_the_others_still_end_the_input() {
    let folder = Folder::new();
    let mut job = Job::with(&folder, "--default-signal --ignore-signal=HUP", "channel - -o out");
    let mut fed = Vec::new();
    for byte in 1..=8 {
        job.feed([byte; 2]);
        fed.extend([byte; 2]);
        grows_to(&folder, "out", &fed[..fed.len() - 1]);
        job.signal("HUP");
    }
    job.signal("TERM");
    job.end().ends(0, &["turned 128 symbols"]);
    assert_eq!(folder.read("out"), fed);
}

#[test]
fn a_further_signal_stops_a_job_that_is_stuck() {
    let folder = sent("prox1", 20_000);
    folder.script("mkfifo stalled");
    let mut job = Job::new(&folder, "decode prox1 - -o out.hex --report stalled 3<>stalled");
    job.feed(&folder.read("in.bits")[..60_000]);
    grows_to(&folder, "out.hex", FRAME);
    wait_until(|| {
        job.signal("TERM");
        job.0.try_wait().unwrap().is_some()
    });
    job.end().ends(130, &[]);
    assert!(folder.text("out.hex").starts_with(FRAME));
}

#[test]
fn a_failure_keeps_received_frames_and_otherwise_puts_the_older_file_back() {
    let folder = sent("tc", 3);
    folder.write("old", "older");
    for output in ["old", "new"] {
        let mut job = Job::new(&folder, &format!("encode tc - -o {output}"));
        job.feed(FRAME);
        grows_to(&folder, output, [0xEB, 0x90]);
        job.feed("no frame\n");
        job.end().ends(2, &["line 2"]);
    }
    folder.pipe("decode tc - -o old", &[0x55; 99]).ends(1, &["no frame"]);
    assert_eq!(folder.text("old"), "older");
    assert_eq!(folder.files(), ["in.bits", "in.hex", "old"]);

    let symbols = hex::encode(folder.read("in.bits")) + "\noops\n";
    folder.pipe("decode tc - --input-format hex -o new", symbols.as_bytes()).ends(2, &["line 2"]);
    assert!(folder.text("new").starts_with(FRAME.trim()));
}

#[test]
fn a_reader_that_leaves_costs_no_other_output() {
    let folder = sent("prox1", 20_000);
    folder.ok("encode ch7 --tp-bytes 99 in.hex -o ch7.bits");
    for (arguments, lines) in [
        ("decode prox1 in.bits -o - --tee kept", 20_000),
        ("decode prox1 - < <(cat in.bits) -o kept --report /dev/stdout", 20_000),
        ("decode ch7 --tp-bytes 99 ch7.bits -o - --report kept", 20_000),
        ("encode prox1 in.hex -o - --report kept", 20_000),
        ("channel in.bits -o - --error 9,2000000 --report kept", 2),
    ] {
        let script = format!("set -o pipefail; rm -f kept; \"$S\" {arguments} | head -c 10");
        finish(&mut folder.shell("bash", &script), &[]).ends(0, &["symbols"]);
        assert_eq!(folder.text("kept").lines().count(), lines, "{arguments}");
    }
    let plot = "\"$S\" ber prox1 --ebn0 8,9 --frames 20 --plot kept.svg | true";
    folder.script(plot);
    assert!(folder.text("kept.svg").contains("</svg>"));
    // With no other output the job ends, though its input never does.
    let endless = format!("yes {} | \"$S\" encode tc - -o - | head -c 2", FRAME.trim());
    assert_eq!(finish(&mut folder.shell("bash", &endless), &[]).stdout, [0xEB, 0x90]);
}

#[test]
fn a_descriptor_is_a_stream_under_any_name() {
    let folder = sent("prox1", 2);
    folder.script("ln -s /dev/stdout link");
    let run = |rest: &str| {
        folder.write("log", "earlier\n");
        finish(&mut folder.shell("bash", &format!("\"$S\" decode prox1 in.bits {rest}")), &[])
    };
    for (name, descriptor) in [
        ("/dev/stdout", 1),
        ("/dev/stderr", 2),
        ("/dev/fd/5", 5),
        ("/proc/self/fd/1", 1),
        ("link", 1),
    ] {
        run(&format!("-o {name} {descriptor}>> log")).ends(0, &[]);
        assert!(folder.text("log").starts_with(&format!("earlier\n{FRAME}{FRAME}")), "{name}");
    }
    run("-o - --report /dev/stdout").ends(2, &["two outputs"]);
    run("-o - --tee log >> log").ends(2, &["two outputs"]);
    run("-o - >> in.bits").ends(2, &["is an input too"]);
}

#[test]
fn board_run_treats_its_files_as_the_other_commands_do() {
    let link = "--frame-bytes 9";
    let folder = sent(&format!("tm {link}"), 400);
    folder.ok(&format!("decode tm {link} in.bits -o model.cadu"));
    let mut job = Job::new(&folder, &format!("board run tm-rx {link} --simulate - -o board.cadu"));
    job.feed(folder.read("in.bits"));
    grows_to(&folder, "board.cadu", &folder.read("model.cadu")[..13]);
    job.signal("INT");
    job.end().ends(0, &["decoded 400 frames"]);
    assert_eq!(folder.read("board.cadu"), folder.read("model.cadu"));
    let records = folder.run(&format!("board run tm-rx {link} --simulate model.cadu"));
    records.ends(2, &["derandomized records"]);
}
