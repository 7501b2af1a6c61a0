//! Hosts on a socket. One thread reads them all, oldest first, so that short connections keep their order.

use std::{
    io::{self, ErrorKind, Read, Write},
    net::SocketAddr,
    sync::Arc,
    time::Duration,
};

use anyhow::{Context, Result};
use mio::{
    Interest, Poll, Registry, Token,
    net::{TcpListener, TcpStream},
};
use tokio::sync::Mutex;

use super::event::{Event, Events, Host, Port, READ_SIZE};

/// Further hosts wait in the listener's queue.
const MAX_HOSTS: usize = 64;
/// How often one host is read before the next gets its turn.
const READS_IN_A_TURN: usize = 64;
/// Every socket is tried on every wake, so they need not be told apart.
const ANY: Token = Token(0);

/// Takes hosts on a listener until the program ends.
pub(super) fn start(listener: std::net::TcpListener, events: &Events) -> Result<()> {
    listener.set_nonblocking(true)?;
    let mut listener = TcpListener::from_std(listener);
    let poll = Poll::new()?;
    poll.registry().register(&mut listener, ANY, Interest::READABLE)?;
    let registry = poll.registry().try_clone()?;
    let server = Arc::new(Mutex::new(Server { listener, registry, hosts: Vec::new() }));
    events.add_port(server.clone());
    events.spawn(move |events| run(&server, poll, events).context("the socket failed"));
    Ok(())
}

fn run(server: &Mutex<Server>, mut poll: Poll, events: &Events) -> io::Result<()> {
    let mut ready = mio::Events::with_capacity(MAX_HOSTS);
    loop {
        let has_more = server.blocking_lock().take_turns(events)?;
        match poll.poll(&mut ready, has_more.then_some(Duration::ZERO)) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => result?,
        }
    }
}

/// This lock is granted in turn, so a host that never stops writing cannot keep it.
impl Port for Mutex<Server> {
    fn catch_up(&self, events: &Events) {
        let _ = self.blocking_lock().take_turns(events);
    }
}

struct Server {
    listener: TcpListener,
    registry: Registry,
    hosts: Vec<Arc<Connection>>,
}

impl Server {
    /// Gives each host a turn, and tells whether there may be more to do.
    fn take_turns(&mut self, events: &Events) -> io::Result<bool> {
        self.accept(events)?;
        let mut has_more = false;
        self.hosts.retain(|host| {
            let turn = host.take_turn(events);
            has_more |= turn != Turn::Quiet;
            if turn == Turn::Closed {
                events.send(Event::Left(host.clone()));
            }
            turn != Turn::Closed
        });
        // A host that left may have made room for one that is waiting.
        self.accept(events)?;
        Ok(has_more)
    }

    fn accept(&mut self, events: &Events) -> io::Result<()> {
        while self.hosts.len() < MAX_HOSTS {
            let (mut stream, peer) = match self.listener.accept() {
                Ok(accepted) => accepted,
                Err(error) if error.kind() == ErrorKind::ConnectionAborted => continue,
                Err(_) => break,
            };
            // A reply is a few bytes that the host is waiting for. This fails only if the host has gone.
            let _ = stream.set_nodelay(true);
            self.registry.register(&mut stream, ANY, Interest::READABLE)?;
            let host = Arc::new(Connection { stream, peer });
            events.send(Event::Joined(host.clone()));
            self.hosts.push(host);
        }
        Ok(())
    }
}

/// It closes once the module has let go of it too, so a host that only shuts its sending side gets its replies.
struct Connection {
    stream: TcpStream,
    peer: SocketAddr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Quiet,
    Unfinished,
    Closed,
}

impl Connection {
    fn take_turn(&self, events: &Events) -> Turn {
        let mut buffer = [0; READ_SIZE];
        for _ in 0..READS_IN_A_TURN {
            match (&self.stream).read(&mut buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Turn::Quiet,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Ok(0) | Err(_) => return Turn::Closed,
                Ok(count) => events.send(Event::Bytes { bytes: buffer[..count].to_vec(), baud: None }),
            }
        }
        Turn::Unfinished
    }
}

impl Host for Connection {
    fn name(&self) -> Option<String> {
        Some(self.peer.to_string())
    }

    fn send(&self, bytes: &[u8]) {
        let _ = (&self.stream).write_all(bytes);
    }
}
