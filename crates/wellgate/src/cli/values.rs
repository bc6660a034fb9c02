//! Parsers for the values of flags. Each error says what to give.

use std::{
    net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs},
    time::Duration,
};

use bytesize::ByteSize;
use ipnet::IpNet;
use jiff::{fmt::temporal::DateTimeParser, tz::TimeZone};
use url::Url;
use wellgate_witsml::Schema;

pub(super) fn socket_address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.trim_start_matches(':').parse::<u16>() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    // Most clients try IPv4, where a name such as localhost has both.
    let found = text.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| "give an address such as 127.0.0.1:8080, localhost:8080 or 8080".to_owned())
}

pub(super) fn duration(text: &str) -> Result<Duration, String> {
    let parsed =
        text.parse().map(Duration::from_secs).ok().or_else(|| humantime::parse_duration(text).ok());
    let sane = Duration::from_millis(1)..Duration::from_secs(86_400 * 365);
    parsed
        .filter(|duration| sane.contains(duration))
        .ok_or_else(|| "give a duration such as 500ms, 30s or 2min".to_owned())
}

pub(super) fn zone(text: &str) -> Result<TimeZone, String> {
    let text = if text == "Z" { "UTC" } else { text };
    DateTimeParser::new()
        .parse_time_zone(text)
        .map_err(|_| "give a name such as Europe/Oslo, or an offset such as -05:00".to_owned())
}

pub(super) fn schema(text: &str) -> Result<&'static Schema, String> {
    Schema::named(text).ok_or_else(|| "give 1.3.1 or 1.4.1.1".to_owned())
}

pub(super) fn size(text: &str) -> Result<usize, String> {
    let bytes = text.parse::<ByteSize>().ok().and_then(|size| usize::try_from(size.as_u64()).ok());
    bytes
        .filter(|bytes| (1..usize::MAX).contains(bytes))
        .ok_or_else(|| "give a size such as 500KiB or 64MiB".to_owned())
}

pub(super) fn http_url(text: &str) -> Result<Url, String> {
    let url = Url::parse(text).ok().filter(|url| {
        matches!(url.scheme(), "http" | "https")
            && url.query().is_none()
            && url.username().is_empty()
    });
    url.ok_or_else(|| "give an http:// or https:// address with no user name or query".to_owned())
}

pub(super) fn scheme_base(text: &str) -> Result<Url, String> {
    let url = http_url(text).ok().filter(|url| url.fragment().is_none());
    url.ok_or_else(|| {
        "give an http:// or https:// address with no user name, query or #".to_owned()
    })
}

pub(super) fn network(text: &str) -> Result<IpNet, String> {
    let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    network
        .map_err(|_| "give an address such as 10.0.0.5, or a network such as 10.0.0.0/8".to_owned())
}
