//! A pipe that falls silent between bursts, as behind a squelch.
//!
//! A receiver holds a frame until the symbols behind it have come. Here a silence looks like the
//! end of the input, so every stage gives up what it holds.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::SymbolFormat;

/// Whether an input has ended only for now.
#[derive(Clone, Default)]
pub struct Pause(Rc<Cell<bool>>);

impl Pause {
    /// Lets the input go on to its next burst, and gives `false` if it has ended for good.
    pub fn resume(&self) -> bool {
        self.0.take()
    }
}

/// Reads nothing from the first silence until [`Pause::resume`].
pub struct Bursts {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    silence: Duration,
    format: SymbolFormat,
    pause: Pause,
    /// The bytes of this burst so far.
    count: usize,
}

impl Bursts {
    pub fn new(
        mut reader: Box<dyn Read + Send>,
        silence: Duration,
        format: SymbolFormat,
        pause: Pause,
    ) -> Self {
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
        Self { pieces, piece: Cursor::default(), silence, format, pause, count: 0 }
    }

    /// Whether a burst has begun, and does not stand within a float or a line.
    fn may_end(&self) -> bool {
        let is_whole = match self.format {
            SymbolFormat::SoftF32 => self.count.is_multiple_of(4),
            SymbolFormat::Hex | SymbolFormat::Readmemh | SymbolFormat::ReadmemhSoft => {
                self.piece.get_ref().ends_with(b"\n")
            }
            _ => true,
        };
        self.count > 0 && is_whole
    }
}

impl Read for Bursts {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.fill_buf()?.is_empty() && !self.pause.0.get() {
            let patience = if self.may_end() { self.silence } else { Duration::MAX };
            match self.pieces.recv_timeout(patience) {
                Ok(piece) => {
                    self.piece = Cursor::new(piece?);
                    self.count = self.count.wrapping_add(self.piece.get_ref().len());
                }
                Err(RecvTimeoutError::Timeout) => {
                    self.count = 0;
                    self.pause.0.set(true);
                }
                Err(RecvTimeoutError::Disconnected) => {}
            }
        }
        self.piece.read(buffer)
    }
}
