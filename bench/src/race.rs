//! One job: `spacefec` and its rivals take turns, and the best time of each counts.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::pass::{Frames, Pass, lost};
use crate::program::{Program, Seconds};

/// The turns of each program that has a target, and of spacefec.
const ROUNDS: usize = 5;

/// Decodes a pass, and gives the frames and the seconds that the decoding alone took.
type Run<'a> = Box<dyn FnMut() -> Result<(Frames, f64)> + 'a>;

/// Another decoder.
pub struct Rival<'a> {
    name: &'a str,
    /// How many times faster spacefec must be.
    target: Option<f64>,
    rounds: usize,
    run: Run<'a>,
}

impl<'a> Rival<'a> {
    pub fn new(
        name: &'a str,
        target: Option<f64>,
        run: impl FnMut() -> Result<(Frames, f64)> + 'a,
    ) -> Self {
        Self { name, target, rounds: if target.is_some() { ROUNDS } else { 1 }, run: Box::new(run) }
    }
}

/// A race on one pass.
pub struct Job<'a> {
    pub name: &'a str,
    pub pass: &'a Pass,
    /// How many times faster than the baseline spacefec must be, if that takes part.
    pub over_baseline: Option<f64>,
    /// The Mb/s that it must reach.
    pub least_rate: f64,
}

impl<'a> Job<'a> {
    pub fn new(name: &'a str, pass: &'a Pass, over_baseline: Option<f64>) -> Self {
        Self { name, pass, over_baseline, least_rate: 0.0 }
    }
}

/// Prints the table, and keeps the targets that were missed.
pub struct Races<'a> {
    spacefec: Program<'a>,
    baseline: Program<'a>,
    /// Where a job's input is written.
    input: &'a Path,
    pub misses: Vec<String>,
}

impl<'a> Races<'a> {
    pub fn new(spacefec: &'a Path, baseline: &'a Path, input: &'a Path) -> Self {
        println!("| Job | Program | Mb/s | Frames lost | spacefec is faster by | Target |");
        println!("|---|---|--:|--:|--:|--:|");
        let [spacefec, baseline] = [spacefec, baseline].map(Program::on_one_core);
        Self { spacefec, baseline, input, misses: Vec::new() }
    }

    /// Races on `input`, which is a pass as it arrived, in the `format` of `--input-format`.
    pub fn decode(
        &mut self,
        job: Job,
        (format, input): (&str, &[u8]),
        rivals: Vec<Rival>,
    ) -> Result<()> {
        fs::write(self.input, input)?;
        let (pass, path) = (job.pass, self.input);
        self.with_builds(job, &|program| program.decode(pass, format, path), rivals)
    }

    /// Races on the frames of a pass.
    pub fn encode(&mut self, job: Job) -> Result<()> {
        fs::write(self.input, job.pass.frames.concat())?;
        let (pass, path) = (job.pass, self.input);
        self.with_builds(job, &|program| program.encode(pass, path), Vec::new())
    }

    /// Races two cores against one by the clock on the wall, on soft symbols.
    pub fn two_cores(&mut self, job: Job, input: &[u8], target: f64) -> Result<()> {
        fs::write(self.input, input)?;
        let (pass, path, spacefec) = (job.pass, self.input, self.spacefec);
        let on = |name, target, cores| {
            Rival::new(name, target, move || {
                let (frames, seconds) =
                    Program { cores, ..spacefec }.decode(pass, "soft-i8", path)?;
                Ok((frames, seconds.wall))
            })
        };
        self.run(
            job,
            vec![on("**spacefec** on two cores", None, "0,1"), on("on one", Some(target), "0")],
        )
    }

    fn with_builds(
        &mut self,
        job: Job,
        run: &dyn Fn(Program) -> Result<(Frames, Seconds)>,
        rivals: Vec<Rival>,
    ) -> Result<()> {
        let build = |name, target, program: Program<'a>| {
            Rival::new(name, target, move || run(program).map(|(frames, s)| (frames, s.processor)))
        };
        let mut all = vec![
            build("**spacefec**", None, self.spacefec),
            build("spacefec without AVX2", None, Program { avx2: false, ..self.spacefec }),
        ];
        all.extend(job.over_baseline.map(|target| build("baseline", Some(target), self.baseline)));
        all.extend(rivals.into_iter().map(|r| Rival { run: r.run, ..r }));
        self.run(job, all)
    }

    /// The first of `all` is the one that is judged.
    fn run(&mut self, job: Job, mut all: Vec<Rival>) -> Result<()> {
        let Job { name: job, pass, least_rate, .. } = job;
        let mut results = vec![(0, f64::INFINITY); all.len()];
        all[0].rounds = ROUNDS;
        for round in 0..ROUNDS {
            for (rival, best) in all.iter_mut().zip(&mut results).filter(|(r, _)| round < r.rounds)
            {
                let (frames, seconds) = (rival.run)()?;
                *best = (lost(&pass.frames, &frames), seconds.min(best.1));
            }
        }

        let (sent, (our_lost, our_seconds)) = (pass.frames.len(), results[0]);
        let megabits = (8 * pass.link.frame_bytes() * sent) as f64 / 1e6;
        if megabits / our_seconds < least_rate {
            self.misses.push(format!("{job}: under {least_rate} Mb/s"));
        }
        for (index, (Rival { name, target, .. }, (lost, seconds))) in
            all.iter().zip(results).enumerate()
        {
            let (speed, ratio) = (megabits / seconds, seconds / our_seconds);
            let (label, shown) = if index == 0 {
                (job, String::new())
            } else {
                ("", format!("{ratio:.*}", 1 + usize::from(ratio < 2.0)))
            };
            let goal = target.map_or(String::new(), |target| target.to_string());
            let decimals = if speed < 10.0 { 2 } else { usize::from(speed < 100.0) };
            println!(
                "| {label} | {name} | {speed:.decimals$} | {lost} of {sent} | {shown} | {goal} |"
            );
            // A rival that was fed wrongly would be timed on nonsense.
            ensure!(2 * lost < sent, "{job}: {name} lost most frames");
            if target.is_some_and(|target| ratio < target) {
                self.misses.push(format!("{job}: {ratio:.2} times {name}, not {goal}"));
            }
            // Two sound decoders differ by the odd frame, either way.
            if our_lost > lost + lost / 20 {
                self.misses.push(format!("{job}: {our_lost} frames lost, {lost} by {name}"));
            }
        }
        Ok(())
    }
}
