use std::{borrow::Cow, fmt};

/// Who asks for an operation.
#[derive(Debug, Clone)]
pub struct Caller {
    /// What they signed in with, if anything.
    pub credentials: Option<Credentials>,
    /// The id by which the client, the log and the store know this request.
    pub request_id: String,
    /// The door that they came through.
    pub door: &'static str,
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
