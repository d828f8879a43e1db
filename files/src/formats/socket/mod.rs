//! Sockets in the place of files: their names, and input from them.

mod tcp_output;

use std::io::{self, Cursor, ErrorKind, Read};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs, UdpSocket};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
pub use tcp_output::TcpOutput;

use crate::messages::say;

/// How long a server may take to accept a connection.
const CONNECTING: Duration = Duration::from_secs(10);

/// What a name such as `tcp://HOST:PORT` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Socket {
    /// `udp://`: where datagrams are sent to, or where they are received.
    Udp(SocketAddr),
    /// `tcp://`: the server to connect to.
    Tcp(SocketAddr),
    /// `tcp-listen://`: where to wait for a client.
    Listener(SocketAddr),
}

/// The scheme of a socket's name, and its address.
fn parts(path: &Path) -> Option<(&str, &str)> {
    let (scheme, address) = path.to_str()?.split_once("://")?;
    ["udp", "tcp", "tcp-listen"].contains(&scheme).then(|| (scheme, address.trim_end_matches('/')))
}

impl Socket {
    /// Whether `path` names a socket.
    pub fn is_named(path: &Path) -> bool {
        parts(path).is_some()
    }

    /// Whether it names one for datagrams.
    pub fn is_udp(path: &Path) -> bool {
        parts(path).is_some_and(|(scheme, _)| scheme == "udp")
    }

    /// The socket that `path` names, if any. Without a host it is on loopback.
    pub fn of(path: &Path) -> Result<Option<Self>> {
        let Some((scheme, address)) = parts(path) else { return Ok(None) };
        let form = || {
            let name = path.display();
            format!(
                "cannot use {name}: write {scheme}://HOST:PORT, or {scheme}://:PORT for loopback"
            )
        };
        let address = match address.trim_start_matches(':').parse::<u16>() {
            Ok(port) => (Ipv4Addr::LOCALHOST, port).into(),
            // A name may have both kinds of address, and a listener has IPv4 more often.
            Err(_) => {
                let found = address.to_socket_addrs().with_context(form)?;
                found.min_by_key(SocketAddr::is_ipv6).with_context(form)?
            }
        };
        Ok(Some(match scheme {
            "udp" => Self::Udp(address),
            "tcp" => Self::Tcp(address),
            _ => Self::Listener(address),
        }))
    }

    /// What it receives, until its peer leaves or sends an empty datagram. With `in_lines`, each
    /// datagram becomes a line of `hex`, which keeps its bounds.
    pub(super) fn reader(self, in_lines: bool) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::Udp(address) => {
                let socket = UdpSocket::bind(address)?;
                say(&format!("note: listening on udp://{}", socket.local_addr()?));
                Box::new(Datagrams { socket, in_lines, last: Cursor::default() })
            }
            Self::Tcp(address) => Box::new(Stream::Open(connect(address)?)),
            Self::Listener(address) => Box::new(Stream::Waiting(listen(address)?)),
        })
    }
}

fn connect(address: SocketAddr) -> io::Result<TcpStream> {
    TcpStream::connect_timeout(&address, CONNECTING).map_err(|error| {
        let advice = "start the server first, or wait for it as a client with tcp-listen://";
        io::Error::new(error.kind(), format!("{error}; {advice}"))
    })
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let listener = TcpListener::bind(address)?;
    say(&format!("note: listening on tcp://{}", listener.local_addr()?));
    Ok(listener)
}

/// A listener waits for its one client when it is first read, where a signal can end the wait.
enum Stream {
    Waiting(TcpListener),
    Open(TcpStream),
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Waiting(listener) => {
                *self = Self::Open(listener.accept()?.0);
                self.read(buffer)
            }
            Self::Open(stream) => stream.read(buffer).or_else(|error| {
                if error.kind() == ErrorKind::Interrupted {
                    return Err(error);
                }
                say(&format!("warning: the input ends, because its connection broke: {error}"));
                Ok(0)
            }),
        }
    }
}

struct Datagrams {
    socket: UdpSocket,
    in_lines: bool,
    last: Cursor<Vec<u8>>,
}

impl Read for Datagrams {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.last.position() == self.last.get_ref().len() as u64 {
            let mut datagram = vec![0; 1 << 16];
            let count = self.socket.recv(&mut datagram)?;
            datagram.truncate(count);
            if self.in_lines && count > 0 {
                datagram = (hex::encode(datagram) + "\n").into_bytes();
            }
            self.last = Cursor::new(datagram);
        }
        self.last.read(buffer)
    }
}
