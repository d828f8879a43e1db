//! A pipe or a device, which a signal ends, and which may fall silent between bursts.
//!
//! A receiver holds a frame until the symbols behind it have come. Here a silence looks like the
//! end of the input, so every stage gives up what it holds.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::SymbolFormat;
use crate::signals;

/// How soon a signal is noticed.
pub const POLL: Duration = Duration::from_millis(50);
/// The pieces that can be on their way when a signal comes: in the channel, in the thread that
/// fills it, and in the pipe.
const PIECES_ON_THE_WAY: u8 = 3;

/// Whether an input has ended only for now.
#[derive(Clone, Default)]
pub struct Pause(Rc<Cell<bool>>);

impl Pause {
    /// Lets the input go on to its next burst, and gives `false` if it has ended for good.
    pub fn resume(&self) -> bool {
        self.0.take()
    }
}

/// How an input comes in bursts, as behind a squelch.
#[derive(Clone, Copy)]
pub struct Bursts {
    /// The silence that ends one.
    pub silence: Duration,
    pub format: SymbolFormat,
}

/// Reads nothing behind a signal, nor from the end of a burst until [`Pause::resume`].
pub struct Live {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    /// The pieces that may still be taken once a signal has come.
    last_pieces: u8,
    bursts: Option<Bursts>,
    pause: Pause,
    /// The bytes of this burst so far.
    count: usize,
}

impl Live {
    pub fn new(mut reader: Box<dyn Read + Send>, bursts: Option<Bursts>, pause: Pause) -> Self {
        signals::expect_live_input();
        let (sender, pieces) = mpsc::sync_channel(1);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            loop {
                let piece = reader.read(&mut buffer).map(|count| buffer[..count].to_vec());
                if piece.as_ref().is_ok_and(Vec::is_empty) || sender.send(piece).is_err() {
                    return;
                }
            }
        });
        let last_pieces = PIECES_ON_THE_WAY;
        Self { pieces, piece: Cursor::default(), last_pieces, bursts, pause, count: 0 }
    }

    /// The silence that ends the burst, if one has begun and does not stand within a word or a line.
    fn patience(&self) -> Option<Duration> {
        let Bursts { silence, format } = self.bursts?;
        let is_whole = match format {
            SymbolFormat::Hex | SymbolFormat::Readmemh | SymbolFormat::ReadmemhSoft => {
                self.piece.get_ref().ends_with(b"\n")
            }
            _ => self.count.is_multiple_of(format.word_bytes()),
        };
        (self.count > 0 && is_whole).then_some(silence)
    }

    /// Waits for the next piece, the end of a burst, or the end of the input.
    fn wait(&mut self) -> io::Result<()> {
        let (patience, start) = (self.patience().unwrap_or(Duration::MAX), Instant::now());
        while self.last_pieces > 0 {
            let is_ending = signals::have_ended_input();
            self.last_pieces -= u8::from(is_ending);
            let left = if is_ending { POLL } else { patience.saturating_sub(start.elapsed()) };
            match self.pieces.recv_timeout(left.min(POLL)) {
                Ok(Ok(piece)) => {
                    self.count = self.count.wrapping_add(piece.len());
                    self.piece = Cursor::new(piece);
                    break;
                }
                Ok(Err(error)) if !signals::have_ended_input() => return Err(error),
                Err(RecvTimeoutError::Timeout) if !is_ending && left > POLL => {}
                Err(RecvTimeoutError::Timeout) if !is_ending => {
                    self.count = 0;
                    self.pause.0.set(true);
                    break;
                }
                _ => self.last_pieces = 0,
            }
        }
        Ok(())
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.fill_buf()?.is_empty() && !self.pause.0.get() {
            self.wait()?;
        }
        self.piece.read(buffer)
    }
}
