//! A serial port of the host.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serial2::SerialPort;
use spacefec_model::stream::Error;

use super::Port;

/// A board that has sent nothing for this long is not there.
const TIMEOUT: Duration = Duration::from_secs(2);
/// The reads that may wait for the host, each of up to 4 kB.
const MOST_READS: usize = 4096;

/// A raw port with 8 data bits, no parity and 1 stop bit.
///
/// The board cannot be told to wait, so a thread reads the port while the host does other work.
pub struct Serial {
    port: SerialPort,
    name: String,
    reads: Receiver<io::Result<Vec<u8>>>,
}

impl Serial {
    /// Opens the port, and drops what it had received.
    pub fn open(path: &Path, baud: u64) -> Result<Self, Error> {
        let name = path.display().to_string();
        let open = || -> io::Result<(SerialPort, SerialPort)> {
            let mut port = SerialPort::open(path, baud as u32)?;
            port.set_read_timeout(TIMEOUT)?;
            port.set_write_timeout(5 * TIMEOUT)?;
            port.discard_buffers()?;
            Ok((port.try_clone()?, port))
        };
        let (reader, port) = open().map_err(|error| {
            let fix = match error.kind() {
                ErrorKind::PermissionDenied => "join its group, which is usually dialout",
                _ => "give the board's serial port, such as /dev/ttyUSB1",
            };
            Error::Input(format!("cannot open {name} as a serial port: {error}; {fix}"))
        })?;

        let (sender, reads) = mpsc::sync_channel(MOST_READS);
        // It ends with its first read after the port is dropped.
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            loop {
                let read = match reader.read(&mut buffer) {
                    Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                let failed = read.is_err();
                if sender.send(read).is_err() || failed {
                    break;
                }
            }
        });
        Ok(Self { port, name, reads })
    }

    fn failure(&self, error: &io::Error) -> Error {
        let name = &self.name;
        Error::Engine(match error.kind() {
            ErrorKind::TimedOut => format!(
                "no board answers on {name}: flash it with `board flash`, and give its serial \
                 port; an Alchitry Cu has two, and it is the second"
            ),
            _ => format!("the serial port {name} failed: {error}; check the board's cable"),
        })
    }
}

impl Port for Serial {
    fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.port.write_all(bytes).map_err(|error| self.failure(&error))
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), Error> {
        let first = self.reads.recv().unwrap_or_else(|_| Err(ErrorKind::UnexpectedEof.into()));
        for read in [first].into_iter().chain(self.reads.try_iter().take(MOST_READS)) {
            bytes.extend(read.map_err(|error| self.failure(&error))?);
        }
        Ok(())
    }
}
