//! Output to a TCP peer, which may be slow, stall, leave, or not have come yet.
//!
//! A thread sends what waits in a queue of bounded size. Each flush ends a unit, such as a frame,
//! and a unit that finds no room is dropped whole, so the peer's stream stays in step.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{Socket, connect, listen};
use crate::messages::say;
use crate::output::Demand;
use crate::signals;

/// The most bytes that wait, beside one unit, and what a unit counts for beside its own.
const MOST_QUEUED: usize = 4 << 20;
const OVERHEAD: usize = 64;
/// How long a peer may take nothing while other outputs wait for it.
const PATIENCE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(2);

#[derive(Default)]
struct Shared {
    /// What waits, and the bytes that have been sent.
    queued: AtomicUsize,
    sent: AtomicUsize,
    has_peer: AtomicBool,
}

/// The writing end.
pub struct TcpOutput {
    name: String,
    unit: Vec<u8>,
    queue: Option<Sender<Vec<u8>>>,
    sender: JoinHandle<()>,
    shared: Arc<Shared>,
    /// The bytes that were written, whether or not they were sent.
    written: usize,
    /// Whether the job has no other output but a report, which is known once the first unit has come.
    is_alone: Option<bool>,
    /// When the peer last took something or had nothing to take, and what it had taken by then.
    progress: (Instant, usize),
}

impl TcpOutput {
    /// Connects or listens, unless `socket` is for datagrams.
    pub fn new(socket: Socket, name: String) -> io::Result<Self> {
        let (peer, listener) = match socket {
            Socket::Tcp(address) => (Some(connect(address)?), None),
            Socket::Listener(address) => (None, Some(listen(address)?)),
            Socket::Udp(_) => {
                return Err(io::Error::other("only frames go into datagrams; use tcp://"));
            }
        };
        let ((queue, units), shared) = (mpsc::channel(), Arc::<Shared>::default());
        let state = Arc::clone(&shared);
        Ok(Self {
            name,
            unit: Vec::new(),
            queue: Some(queue),
            sender: thread::spawn(move || send(&units, peer, listener.as_ref(), &state)),
            shared,
            written: 0,
            is_alone: None,
            progress: (Instant::now(), 0),
        })
    }

    /// Waits a moment, and gives whether more waiting may help. The only output is waited for as a
    /// pipe is; any other for as long as it makes progress.
    fn wait(&mut self) -> bool {
        let sent = self.shared.sent.load(SeqCst);
        if sent != self.progress.1 {
            self.progress = (Instant::now(), sent);
        }
        let is_awaited = self.is_alone == Some(true) && !signals::have_ended_input();
        let may_help = is_awaited || self.progress.0.elapsed() < PATIENCE;
        may_help && !self.sender.is_finished() && {
            thread::sleep(POLL);
            true
        }
    }
}

impl Write for TcpOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unit.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let unit = std::mem::take(&mut self.unit);
        if unit.is_empty() {
            return Ok(());
        }
        let is_alone = *self.is_alone.get_or_insert_with(|| Demand::for_data() == 1);
        self.written += unit.len();
        let queued = |output: &Self| output.shared.queued.load(SeqCst);
        if queued(self) == 0 {
            self.progress.0 = Instant::now();
        }
        // A live input does not wait, so neither may its other outputs.
        let may_wait = is_alone || !signals::has_live_input();
        while queued(self) > MOST_QUEUED && may_wait && self.wait() {}
        if self.sender.is_finished() {
            return Err(ErrorKind::BrokenPipe.into());
        }
        if let Some(queue) = self.queue.as_ref().filter(|_| queued(self) <= MOST_QUEUED) {
            self.shared.queued.fetch_add(unit.len() + OVERHEAD, SeqCst);
            queue.send(unit).map_err(|_| ErrorKind::BrokenPipe)?;
        }
        Ok(())
    }
}

impl Drop for TcpOutput {
    fn drop(&mut self) {
        self.queue = None;
        if self.shared.queued.load(SeqCst) == 0 {
            self.progress.0 = Instant::now();
        }
        // A live job does not wait for ever for a peer to come.
        if signals::has_live_input() && !self.shared.has_peer.load(SeqCst) {
            self.is_alone = Some(false);
        }
        while self.wait() {}
        let (lost, name) = (self.written - self.shared.sent.load(SeqCst), &self.name);
        if lost > 0 {
            say(&format!(
                "warning: {lost} bytes were not sent to {name}: its peer stalled or was away"
            ));
        }
    }
}

/// Sends units until there are no more, or the peer has left and no other can come.
fn send(
    units: &Receiver<Vec<u8>>,
    mut peer: Option<TcpStream>,
    listener: Option<&TcpListener>,
    shared: &Shared,
) {
    for unit in units {
        let accepted = || Some(listener?.accept().ok()?.0);
        let Some(mut stream) = peer.take().or_else(accepted) else { return };
        shared.has_peer.store(true, SeqCst);
        if stream.set_nodelay(true).and_then(|()| stream.write_all(&unit)).is_ok() {
            shared.sent.fetch_add(unit.len(), SeqCst);
            peer = Some(stream);
        }
        shared.has_peer.store(peer.is_some(), SeqCst);
        shared.queued.fetch_sub(unit.len() + OVERHEAD, SeqCst);
    }
    // Closing a socket with unread input would reset it, and cost the peer the last units.
    if let Some(mut stream) = peer {
        let _ = stream.shutdown(Shutdown::Write);
        let _ = stream.set_read_timeout(Some(PATIENCE / 10));
        let (start, mut unread) = (Instant::now(), [0; 4096]);
        while start.elapsed() < PATIENCE / 5 && stream.read(&mut unread).is_ok_and(|n| n > 0) {}
    }
}
