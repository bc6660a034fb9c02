//! Sign-in against a file of local users, by Basic or Digest.

use std::path::Path;

use axum::http::request::Parts;
use futures_util::future::BoxFuture;
use wellgate_resource::{Caller, ErrorKind, Result};

use super::{
    digest::Digest,
    passwords::Users,
    protocol::{Permissions, Proof, SignIn},
};
use crate::{headers, redis::Redis};

/// The users of a users file. A change to the file takes effect at the next request.
pub struct LocalUsers {
    users: Users,
    digest: Digest,
}

impl LocalUsers {
    /// Reads the file at `path`. With `redis`, no Digest request can be played again at a replica.
    pub fn open(path: &Path, redis: Option<Redis>) -> anyhow::Result<Self> {
        Ok(Self { users: Users::open(path)?, digest: Digest::new(redis) })
    }
}

impl SignIn for LocalUsers {
    fn permissions_of<'a>(&'a self, caller: &'a Caller) -> BoxFuture<'a, Result<Permissions>> {
        Box::pin(async move {
            let user = match (&caller.credentials, &caller.proven_user) {
                (Some(credentials), _) => self.users.verify(credentials).await?,
                (None, Some(name)) => self.users.current().users.get(name).cloned(),
                (None, None) => None,
            };
            let user = user.ok_or_else(|| {
                ErrorKind::NotSignedIn.error("The gateway wants a valid user name and password.")
            })?;
            if user.stores.is_some_and(|stores| !caller.store.is_among(&stores)) {
                return Err(ErrorKind::Forbidden.error("This user has no access to this store."));
            }
            Ok(Permissions { read_only: user.read_only, wells: user.wells, writable_wells: None })
        })
    }

    fn read_proof<'a>(
        &'a self,
        request: &'a Parts,
        targets: &'a [&'a str],
    ) -> BoxFuture<'a, Proof> {
        Box::pin(async move {
            let Some(header) = headers::authorization(&request.headers, "digest") else {
                return Proof::None;
            };
            let is_target = |signed: &str| targets.contains(&signed);
            self.digest
                .verify(&self.users.current(), header, request.method.as_str(), is_target)
                .await
        })
    }

    fn challenges(&self, proof: &Proof) -> Vec<String> {
        Digest::challenges(&self.users.current(), matches!(proof, Proof::Stale))
    }
}
