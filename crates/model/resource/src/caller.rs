use std::{
    borrow::Cow,
    fmt,
    net::IpAddr,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant, SystemTime},
};

use wellgate_witsml::Notes;

use crate::{StoreName, memory::MemoryShare, precondition::Precondition};

/// Who asks for an operation.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Caller {
    /// The name and password that they gave, if any. Nobody has checked these yet.
    pub credentials: Option<Credentials>,
    /// The user that they have proved to be without a password, by HTTP Digest or by a token.
    pub proven_user: Option<String>,
    /// What their token says of them, if they have shown a valid one.
    pub token: Option<Arc<Token>>,
    /// Where their request comes from.
    pub address: Option<IpAddr>,
    /// The id by which the client, the log and the store know this request.
    pub request_id: String,
    /// The door that they came through.
    pub door: &'static str,
    /// The store that they ask.
    pub store: StoreName,
    /// How long the store has kept them waiting.
    pub store_time: Stopwatch,
    /// The memory that their request holds.
    pub memory: MemoryShare,
    /// What they make each of their writes depend on.
    pub precondition: Option<Precondition>,
    /// What converting their documents has left out and supplied, which the response has to say.
    pub conversions: ConversionNotes,
}

impl Caller {
    /// A caller who has not signed in.
    pub fn new(door: &'static str, request_id: String) -> Self {
        Self {
            credentials: None,
            proven_user: None,
            token: None,
            address: None,
            request_id,
            door,
            store: StoreName::Only,
            store_time: Stopwatch::default(),
            memory: MemoryShare::default(),
            precondition: None,
            conversions: ConversionNotes::default(),
        }
    }
}

/// What a valid token says of its bearer. The token itself is not kept, so it cannot be passed on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Token {
    /// What to call them.
    pub name: String,
    /// Their groups or roles.
    pub roles: Vec<String>,
    /// When it ends.
    pub expires: SystemTime,
    /// Whether it is in a browser's cookie, so that they can sign out.
    pub is_in_cookie: bool,
}

impl Token {
    /// One that is sent with each request.
    pub fn new(name: String, roles: Vec<String>, expires: SystemTime) -> Self {
        Self { name, roles, expires, is_in_cookie: false }
    }
}

/// Collects the notes of one request's conversions.
#[derive(Debug, Clone, Default)]
pub struct ConversionNotes(Arc<Mutex<Notes>>);

impl ConversionNotes {
    /// Adds those of one more.
    pub fn add(&self, notes: Notes) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(notes);
    }

    /// Takes out all so far.
    pub fn take(&self) -> Notes {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Adds up stretches of time. Where they overlap, the time counts once.
#[derive(Debug, Clone, Default)]
pub struct Stopwatch(Arc<Mutex<(Duration, Option<Instant>)>>);

impl Stopwatch {
    /// Adds the time from `start` until now.
    pub fn add_since(&self, start: Instant) {
        let (total, counted_until) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        *total += now - counted_until.replace(now).map_or(start, |until| until.max(start));
    }

    /// The time so far.
    pub fn total(&self) -> Duration {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).0
    }
}

/// A user name and password. Kept as bytes, because only the store knows their encoding.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Credentials {
    /// `user:password`, as HTTP Basic has it.
    joined: Vec<u8>,
}

impl Credentials {
    /// Credentials from text.
    pub fn new(user: &str, password: &str) -> Self {
        Self::from_joined(format!("{user}:{password}").into_bytes())
    }

    /// Credentials from `user:password`.
    pub fn from_joined(joined: Vec<u8>) -> Self {
        Self { joined }
    }

    /// `user:password`.
    pub fn joined(&self) -> &[u8] {
        &self.joined
    }

    /// The user name.
    pub fn user(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.joined.split(|byte| *byte == b':').next().unwrap_or_default())
    }

    /// The password.
    pub fn password(&self) -> &[u8] {
        self.joined.splitn(2, |byte| *byte == b':').nth(1).unwrap_or_default()
    }
}

/// Never shows the password.
impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").field("user", &self.user()).finish_non_exhaustive()
    }
}
