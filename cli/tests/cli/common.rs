//! Runs the `spacefec` binary in a folder of its own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

/// Nothing is timed: this only ends a test that would otherwise wait for ever.
pub const PATIENCE: Duration = Duration::from_secs(600);

/// What a run left.
pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    /// Insists on this exit status and on each of `words` in standard error.
    #[track_caller]
    pub fn ends(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, status, "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in: {}", self.stderr);
        }
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.stdout.clone()).unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}

/// A folder that is removed at the end of the test.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with one file.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, content);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// A file with a JSON object on each line.
    pub fn report(&self, name: &str) -> Vec<Value> {
        self.text(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The names in the folder, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names =
            Vec::from_iter(entries.map(|e| e.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }

    /// The binary with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_spacefec"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// A shell that has the binary as `$S`.
    pub fn shell(&self, name: &str, script: &str) -> Command {
        let mut shell = Command::new(name);
        shell.args(["-c", script]).env("S", env!("CARGO_BIN_EXE_spacefec"));
        shell.current_dir(self.0.path());
        shell
    }

    /// Runs a script in Bash, and insists that it succeeds.
    #[track_caller]
    pub fn script(&self, script: &str) -> Run {
        finish(&mut self.shell("bash", script), &[]).ends(0, &[])
    }

    /// Runs, and insists on success.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Run {
        self.run(arguments).ends(0, &[])
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, &[])
    }

    /// Runs with `input` on standard input.
    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Run {
        finish(&mut self.command(arguments), input)
    }
}

/// Runs a command to its end.
pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A command that refuses its input closes the pipe early.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Run { status: output.status.code().unwrap(), stdout: output.stdout, stderr }
}

/// What a script of this folder prints, which lets other people's Python packages read or write data.
#[track_caller]
pub fn python(script: &str, arguments: &[&str], input: &[u8]) -> Vec<u8> {
    let cli = Path::new(env!("CARGO_MANIFEST_DIR"));
    let python = std::env::var_os("SPACEFEC_PYTHON")
        .map_or_else(|| cli.join("../target/venv/bin/python"), PathBuf::from);
    let runs = Command::new(&python).arg("--version").output().is_ok();
    assert!(runs, "no {python:?} with the packages of scripts/requirements.txt");
    let mut command = Command::new(python);
    finish(command.arg(cli.join("tests/cli").join(script)).args(arguments), input)
        .ends(0, &[])
        .stdout
}
