//! Where to listen.

use std::{
    io::ErrorKind,
    net::{Ipv4Addr, SocketAddr, TcpListener, ToSocketAddrs},
};

use anyhow::{Result, anyhow};

/// Reads `host:port`, with or without a scheme in front. A bare port means loopback.
pub(super) fn parse(text: &str) -> Result<SocketAddr, &'static str> {
    let text = text.trim().trim_end_matches('/');
    let text = text.split_once("://").map_or(text, |(_, rest)| rest);
    if let Ok(port) = text.trim_start_matches(':').parse::<u16>() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    // `localhost` has two addresses, and more programs reach the IPv4 one.
    let found = text.to_socket_addrs().into_iter().flatten().min_by_key(SocketAddr::is_ipv6);
    found.ok_or("give a port up to 65535, such as 7000, or an address and a port, such as 0.0.0.0:7000")
}

pub(super) fn listen(address: SocketAddr) -> Result<TcpListener> {
    TcpListener::bind(address).map_err(|error| {
        let reason = match error.kind() {
            ErrorKind::AddrInUse => "the port is in use; choose another, or 0 for any free one".into(),
            ErrorKind::PermissionDenied => "permission is denied; choose a port above 1023".into(),
            ErrorKind::AddrNotAvailable => "that is not this computer's address; give just the port".into(),
            _ => error.to_string(),
        };
        anyhow!("cannot listen on {address}: {reason}")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_port_means_loopback() {
        for text in ["7000", ":7000", "127.0.0.1:7000", "tcp://127.0.0.1:7000/"] {
            assert_eq!(parse(text).unwrap().to_string(), "127.0.0.1:7000");
        }
        assert_eq!(parse("[::]:0").unwrap().to_string(), "[::]:0");
        assert!(parse("70000").is_err() && parse("127.0.0.1").is_err());
    }
}
