//! Keeps other sites out. Any page that the user opens can send requests to a port on this machine.

use std::{net::IpAddr, sync::Arc};

use axum::{
    extract::{Request, State},
    http::{HeaderMap, HeaderValue, StatusCode, header, uri::Authority},
    middleware::Next,
    response::{IntoResponse, Response},
};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const HEADERS: [(&str, &str); 5] = [
    ("cache-control", "no-store"),
    ("content-security-policy", POLICY),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
];

/// The names that the server answers to. Any other name may be another site's, pointed at this machine.
#[derive(Debug)]
pub(super) struct OwnNames {
    /// The host as `--web` gave it.
    pub(super) given: String,
    pub(super) bound: IpAddr,
}

impl OwnNames {
    /// The port does not count, since a tunnel or a container may change it.
    fn contains(&self, host: &str) -> bool {
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let name = authority.host();
        match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            _ if host.contains('@') => false,
            Ok(address) => address.is_loopback() || address == self.bound || self.bound.is_unspecified(),
            Err(_) => name.eq_ignore_ascii_case("localhost") || name.eq_ignore_ascii_case(&self.given),
        }
    }

    fn objection(&self, headers: &HeaderMap) -> Option<&'static str> {
        let get = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let Some(host) = get(header::HOST.as_str()).filter(|host| self.contains(host)) else {
            return Some("that Host is not this server's; use the address that lcdkit serve printed\n");
        };
        let is_own =
            |origin: &str| origin.strip_prefix("http://").is_some_and(|from| from.eq_ignore_ascii_case(host));
        let has_other_origin = get(header::ORIGIN.as_str()).is_some_and(|origin| !is_own(origin));
        // An image on another site carries no Origin. A link from one is welcome.
        let is_embedded = matches!(get("sec-fetch-site"), Some("cross-site" | "same-site"))
            && get("sec-fetch-dest") != Some("document");
        (has_other_origin || is_embedded)
            .then_some("requests from other sites are refused; use lcdkit's own page\n")
    }
}

pub(super) async fn check(State(names): State<Arc<OwnNames>>, request: Request, next: Next) -> Response {
    let mut response = match names.objection(request.headers()) {
        Some(reason) => (StatusCode::FORBIDDEN, reason).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(given: &str, bound: &str) -> OwnNames {
        OwnNames { given: given.into(), bound: bound.parse().unwrap() }
    }

    #[test]
    fn loopback_answers_only_to_loopback() {
        let names = names("127.0.0.1", "127.0.0.1");
        for host in ["127.0.0.1:8080", "LOCALHOST:9", "localhost", "[::1]:8080"] {
            assert!(names.contains(host), "{host}");
        }
        for host in ["", "192.0.2.7:8080", "localhost.example", "127.0.0.1.example:80", "a.example@localhost"]
        {
            assert!(!names.contains(host), "{host}");
        }
    }

    #[test]
    fn a_wider_server_answers_to_its_addresses_and_its_given_name() {
        let named = names("bench.example", "192.0.2.7");
        assert!(named.contains("Bench.example:80") && named.contains("192.0.2.7:80"));
        assert!(!named.contains("192.0.2.8:80"));
        let everywhere = names("0.0.0.0", "0.0.0.0");
        assert!(everywhere.contains("192.0.2.8:80") && !everywhere.contains("bench.example:80"));
    }
}
