//! Where decoded frames go: a file, a pipe, a TCP stream, or one UDP datagram each.

use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::Socket;
use crate::output::{Demand, Output};

/// What a datagram holds over IPv4.
const MOST_DATAGRAM_BYTES: usize = 65_507;

/// An output that is told where each frame ends.
pub enum Sink {
    File(Output),
    Udp(Datagrams),
}

impl Sink {
    /// Opens `path`. It gets at most `rate` datagrams a second.
    pub fn create(path: &Path, rate: Option<u32>) -> Result<Self> {
        let Some(Socket::Udp(address)) = Socket::of(path)? else {
            return Output::lasting(path).map(Self::File);
        };
        let datagrams = Datagrams::new(address, rate);
        datagrams.map(Self::Udp).with_context(|| format!("cannot send to {}", path.display()))
    }

    /// Ends a frame, and hands it on as [`Output::pass_on`] does.
    pub fn pass_on(&mut self) -> Result<()> {
        match self {
            Self::File(output) => Ok(output.pass_on()?),
            Self::Udp(udp) => {
                udp.send().with_context(|| format!("cannot send to udp://{}", udp.to))
            }
        }
    }

    /// Puts a file in place.
    pub fn commit(self) -> Result<()> {
        if let Self::File(output) = self { output.commit() } else { Ok(()) }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(output) => output.write(bytes),
            Self::Udp(udp) => udp.datagram.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::File(output) = self { output.flush() } else { Ok(()) }
    }
}

/// The socket is not connected, so a listener that starts late or restarts does not end the job.
pub struct Datagrams {
    socket: UdpSocket,
    to: SocketAddr,
    datagram: Vec<u8>,
    spacing: Duration,
    next: Instant,
    _demand: Demand,
}

impl Datagrams {
    fn new(to: SocketAddr, rate: Option<u32>) -> Result<Self> {
        ensure!(to.port() != 0, "name the listener's port, as in udp://127.0.0.1:10015");
        let from: IpAddr = match to.ip() {
            IpAddr::V4(ip) if ip.is_loopback() => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let spacing = rate.map_or(Duration::ZERO, |rate| Duration::from_secs(1) / rate);
        let socket = UdpSocket::bind((from, 0))?;
        Ok(Self {
            socket,
            to,
            datagram: Vec::new(),
            spacing,
            next: Instant::now(),
            _demand: Demand::shared(),
        })
    }

    fn send(&mut self) -> Result<()> {
        let found = self.datagram.len();
        if found > MOST_DATAGRAM_BYTES {
            bail!(
                "{found} bytes exceed a datagram's {MOST_DATAGRAM_BYTES}; write to a file or pipe"
            );
        }
        let now = Instant::now();
        std::thread::sleep(self.next.saturating_duration_since(now));
        self.next = self.next.max(now) + self.spacing;
        self.socket.send_to(&self.datagram, self.to)?;
        self.datagram.clear();
        Ok(())
    }
}
