//! One job: `spacefec decode` and its rivals take turns, and the best time of each counts.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::pass::{Frames, Pass, lost};
use crate::system::timed;

const ROUNDS: usize = 3;

/// Decodes a pass, and gives the frames and the seconds that the decoding alone took.
type Run<'a> = Box<dyn FnMut() -> Result<(Frames, f64)> + 'a>;

/// Another decoder.
pub struct Rival<'a> {
    name: &'a str,
    /// How many times faster spacefec must be.
    target: Option<f64>,
    run: Run<'a>,
}

impl<'a> Rival<'a> {
    pub fn new(
        name: &'a str,
        target: Option<f64>,
        run: impl FnMut() -> Result<(Frames, f64)> + 'a,
    ) -> Self {
        Self { name, target, run: Box::new(run) }
    }
}

/// Prints the table, and keeps the targets that were missed.
pub struct Races<'a> {
    spacefec: &'a Path,
    pub misses: Vec<String>,
}

impl<'a> Races<'a> {
    pub fn new(spacefec: &'a Path) -> Self {
        println!("| Job | Decoder | Mb/s | Frames lost | spacefec is faster by | Target |");
        println!("|---|---|--:|--:|--:|--:|");
        Self { spacefec, misses: Vec::new() }
    }

    /// Races on `input`, which is a pass as it arrived, in the `format` of `--input-format`.
    pub fn run(
        &mut self,
        job: &str,
        pass: &Pass,
        (format, input): (&str, &[u8]),
        rivals: Vec<Rival>,
    ) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let (from, to) = (folder.path().join("pass"), folder.path().join("out.frames"));
        fs::write(&from, input)?;
        let decode = |no_avx2: &str| {
            let mut command = Command::new(self.spacefec);
            command.args(["decode", "tm", "--input-format", format]).args(pass.flags.split(' '));
            command.arg(&from).arg("-o").arg(&to).env("SPACEFEC_NO_AVX2", no_avx2);
            let (output, seconds) = timed(|| command.output());
            let output =
                output.with_context(|| format!("cannot run {}", self.spacefec.display()))?;
            ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let frames = fs::read(&to)?.chunks(pass.link.frame_bytes()).map(Vec::from).collect();
            fs::remove_file(&to)?;
            Ok((frames, seconds))
        };
        let mut all = vec![
            Rival::new("**spacefec**", None, || decode("")),
            Rival::new("spacefec without AVX2", None, || decode("1")),
        ];
        all.extend(rivals.into_iter().map(|r| Rival { run: r.run, ..r }));

        let mut results = vec![(0, f64::INFINITY); all.len()];
        for _ in 0..ROUNDS {
            for (rival, best) in all.iter_mut().zip(&mut results) {
                let (frames, seconds) = (rival.run)()?;
                *best = (lost(&pass.frames, &frames), seconds.min(best.1));
            }
        }

        let (sent, (our_lost, our_seconds)) = (pass.frames.len(), results[0]);
        let megabits = (8 * pass.link.frame_bytes() * sent) as f64 / 1e6;
        for (index, (Rival { name, target, .. }, (lost, seconds))) in
            all.iter().zip(results).enumerate()
        {
            let (speed, ratio) = (megabits / seconds, seconds / our_seconds);
            let (label, shown) =
                if index == 0 { (job, String::new()) } else { ("", format!("{ratio:.1}")) };
            let goal = target.map_or(String::new(), |target| target.to_string());
            let decimals = if speed < 10.0 { 2 } else { usize::from(speed < 100.0) };
            println!(
                "| {label} | {name} | {speed:.decimals$} | {lost} of {sent} | {shown} | {goal} |"
            );
            // A rival that was fed wrongly would be timed on nonsense.
            ensure!(2 * lost < sent, "{job}: {name} lost most frames");
            if target.is_some_and(|target| ratio < target) {
                self.misses.push(format!("{job}: {ratio:.1} times {name}, not {goal}"));
            }
            // Two sound decoders differ by the odd frame, either way.
            if our_lost > lost + lost / 20 {
                self.misses.push(format!("{job}: {our_lost} frames lost, {lost} by {name}"));
            }
        }
        Ok(())
    }
}
