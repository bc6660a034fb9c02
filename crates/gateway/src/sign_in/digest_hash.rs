//! The hashes of HTTP Digest.

use md5::Md5;
use sha2::{Digest, Sha256};

use crate::headers::REALM;

#[derive(Clone, Copy)]
pub(crate) enum Algorithm {
    Sha256,
    Md5,
}

impl Algorithm {
    pub(crate) fn secret(self, name: &str, password: &str) -> String {
        self.hash(&[name, REALM, password])
    }

    pub(crate) fn hash(self, parts: &[&str]) -> String {
        match self {
            Self::Sha256 => format!("{:x}", Sha256::digest(parts.join(":"))),
            Self::Md5 => format!("{:x}", Md5::digest(parts.join(":"))),
        }
    }
}
