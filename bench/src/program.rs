//! A build of `spacefec`, run on files.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::pass::{Frames, Pass};
use crate::system::timed;

/// A program, and what it may use.
#[derive(Clone, Copy)]
pub struct Program<'a> {
    pub path: &'a Path,
    /// The processor's cores, as `taskset` names them.
    pub cores: &'a str,
    pub avx2: bool,
}

/// The seconds that a run took.
#[derive(Clone, Copy)]
pub struct Seconds {
    pub processor: f64,
    pub wall: f64,
}

impl<'a> Program<'a> {
    pub fn on_one_core(path: &'a Path) -> Self {
        Self { path, cores: "0", avx2: true }
    }

    /// Decodes a file in the `format` of `--input-format`.
    pub fn decode(&self, pass: &Pass, format: &str, input: &Path) -> Result<(Frames, Seconds)> {
        let (output, seconds) = self.run(["decode", "--input-format", format], pass, input)?;
        Ok((output.chunks(pass.link.frame_bytes()).map(Vec::from).collect(), seconds))
    }

    /// Encodes a file of the pass's frames, and gives them if the symbols are right.
    pub fn encode(&self, pass: &Pass, input: &Path) -> Result<(Frames, Seconds)> {
        let (output, seconds) = self.run(["encode", "--output-format", "bits"], pass, input)?;
        ensure!(output == pass.symbols.bytes(), "{} sent wrong symbols", self.path.display());
        Ok((pass.frames.clone(), seconds))
    }

    fn run(&self, job: [&str; 3], pass: &Pass, input: &Path) -> Result<(Vec<u8>, Seconds)> {
        let (to, mut command) = (input.with_extension("out"), Command::new("taskset"));
        command
            .args(["--cpu-list", self.cores])
            .arg(self.path)
            .args([job[0], "tm"])
            .args(&job[1..]);
        command.args(pass.flags.split(' ')).arg(input).arg("-o").arg(&to);
        command.env("SPACEFEC_NO_AVX2", if self.avx2 { "" } else { "1" });
        let start = Instant::now();
        let (output, processor) = timed(|| command.output());
        let seconds = Seconds { processor, wall: start.elapsed().as_secs_f64() };
        let output = output.context("cannot run taskset; install util-linux")?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let written = fs::read(&to)?;
        fs::remove_file(&to)?;
        Ok((written, seconds))
    }
}
