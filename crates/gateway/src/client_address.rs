//! Where a request comes from, seen through the proxies that are trusted.

use std::net::{IpAddr, SocketAddr};

use axum::http::request::Parts;
use ipnet::IpNet;

/// The nearest address that is no trusted proxy. Each proxy adds its client to the end of
/// `X-Forwarded-For`, and whatever stands before that may be the client's own invention.
pub(crate) fn of(request: &Parts, trusted: &[IpNet]) -> Option<IpAddr> {
    let mut address = request.extensions.get::<SocketAddr>()?.ip().to_canonical();
    let lines = request.headers.get_all("x-forwarded-for").into_iter();
    let mut hops = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b','));
    while trusted.iter().any(|network| network.contains(&address))
        && let Some(earlier) = hops.next_back().and_then(parse)
    {
        address = earlier;
    }
    Some(address)
}

/// Some proxies add the port.
fn parse(hop: &[u8]) -> Option<IpAddr> {
    let hop = str::from_utf8(hop).ok()?.trim();
    let address = hop.parse().or_else(|_| hop.parse().map(|with_port: SocketAddr| with_port.ip()));
    Some(address.ok()?.to_canonical())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_trusted_proxy_says_is_believed() {
        for (peer, lines, client) in [
            ("192.0.2.1", &["198.51.100.1"][..], "192.0.2.1"),
            ("10.0.0.1", &[], "10.0.0.1"),
            ("10.0.0.1", &["203.0.113.9, 198.51.100.1:4711"], "198.51.100.1"),
            ("::ffff:10.0.0.1", &["203.0.113.9", "[2001:db8::1]:80 , 10.0.0.2"], "2001:db8::1"),
            ("10.0.0.1", &["203.0.113.9, unknown"], "10.0.0.1"),
        ] {
            let request =
                axum::http::Request::builder().extension(SocketAddr::new(peer.parse().unwrap(), 1));
            let request = lines
                .iter()
                .fold(request, |request, line| request.header("x-forwarded-for", *line));
            let (request, ()) = request.body(()).unwrap().into_parts();
            assert_eq!(
                of(&request, &["10.0.0.0/8".parse().unwrap()]),
                client.parse().ok(),
                "{peer} {lines:?}"
            );
        }
    }
}
