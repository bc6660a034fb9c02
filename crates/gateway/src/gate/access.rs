//! Whether a caller is signed in, and may do what they ask.

use wellgate_resource::{Caller, Error, ErrorKind, Result, Setting};

use super::Gate;
use crate::{guesses::Attempt, need::Need, sign_in::Permissions};

impl Gate {
    /// Whether a caller is known to be signed in, with no need to ask anybody.
    pub(crate) fn knows(&self, caller: &Caller) -> bool {
        match self.sign_in {
            Some(_) => caller.proven_user.is_some() && caller.credentials.is_none(),
            None => self.upstream.knows(caller),
        }
    }

    /// Fails unless the gateway, or else the store, lets a caller in.
    pub(crate) async fn require_sign_in(&self, caller: &Caller) -> Result<()> {
        match self.permissions_of(caller).await? {
            Some(_) => Ok(()),
            None => self.ask_store_about(caller).await,
        }
    }

    /// What a caller may do. `None` if that is left to the store.
    async fn permissions_of(&self, caller: &Caller) -> Result<Option<Permissions>> {
        let attempt = self.attempt_of(caller);
        let has_waited = match attempt {
            Some(attempt) => self.guesses.wait_turn(attempt).await?,
            None => false,
        };
        let Some(sign_in) = &self.sign_in else {
            // It is settled at once, so that the request's next operation does not wait again.
            if has_waited {
                self.ask_store_about(caller).await?;
            }
            return Ok(None);
        };
        let permissions = sign_in.permissions_of(caller).await;
        match (attempt, permissions.as_ref().map_err(|error| error.kind)) {
            (Some(attempt), Err(ErrorKind::NotSignedIn)) => self.guesses.note(attempt, false),
            (Some(attempt), Ok(_) | Err(ErrorKind::Forbidden)) => self.guesses.note(attempt, true),
            _ => {}
        }
        permissions.map(Some)
    }

    /// The one check of a permission. Returns the caller as the store is to see them, and the wells
    /// that they are limited to.
    pub(super) async fn admit(
        &self,
        caller: &Caller,
        need: &Need,
    ) -> Result<(Caller, Option<Vec<String>>)> {
        let user = self.permissions_of(caller).await?;
        let forbid = |why: &str| Err(ErrorKind::Forbidden.error(why));
        if need.writes && self.read_only {
            return forbid("This gateway is read-only.");
        }
        let Some(user) = user else {
            return Ok((caller.clone(), None));
        };
        if need.writes && user.read_only {
            return forbid("This user may only read.");
        }
        match (&user.wells, &need.wells) {
            (Some(_), None) => {
                return forbid(
                    "This user is limited to named wells, and this request could reach others.",
                );
            }
            (Some(allowed), Some(named)) if !named.iter().all(|well| allowed.contains(well)) => {
                return forbid("This user has no access to this well.");
            }
            _ => {}
        }
        if let Some(writable) = user.writable_wells.as_ref().filter(|_| need.writes)
            && !need
                .wells
                .as_ref()
                .is_some_and(|named| named.iter().all(|well| writable.contains(well)))
        {
            return forbid("This user may write only to named wells, and may only read here.");
        }
        let mut as_account = caller.clone();
        // The name keeps one user from taking all the calls that the account may make.
        let name = caller.credentials.as_ref().map(|credentials| credentials.user().into_owned());
        as_account.proven_user = name.or(as_account.proven_user);
        as_account.credentials.clone_from(&self.account);
        Ok((as_account, user.wells))
    }

    /// The same for an operation, which needs the store's version to be known.
    pub(super) async fn admit_operation(
        &self,
        caller: &Caller,
        need: &Need,
    ) -> Result<(Caller, Option<Vec<String>>)> {
        let admitted = self.admit(caller, need).await?;
        self.failure.clone().map_or(Ok(admitted), Err)
    }

    /// Takes in what the store has answered to `caller`: it tells whether their password is right.
    pub(super) fn answered<T>(&self, caller: &Caller, answer: Result<T>) -> Result<T> {
        let is_refused = answer.as_ref().is_err_and(|error| error.kind == ErrorKind::NotSignedIn);
        if self.sign_in.is_some() {
            // They cannot mend the shared account's password, and must not be asked for it.
            return answer.map_err(|error| if is_refused { blame_account(error) } else { error });
        }
        let is_wrong = is_refused
            || answer
                .as_ref()
                .is_err_and(|error| error.message == Error::perhaps_wrong_password().message);
        if let Some(attempt) =
            self.attempt_of(caller).filter(|_| is_wrong || self.upstream.knows(caller))
        {
            self.guesses.note(attempt, !is_wrong);
        }
        answer
    }

    /// Whether a caller's password has to wait before it is checked.
    pub(crate) fn is_slowed(&self, caller: &Caller) -> bool {
        self.attempt_of(caller).is_some_and(|attempt| self.guesses.is_slowed(attempt))
    }

    fn attempt_of(&self, caller: &Caller) -> Option<Attempt> {
        let (credentials, store) =
            (caller.credentials.as_ref()?, caller.store.name().filter(|_| self.sign_in.is_none()));
        Some(self.guesses.attempt(
            store,
            &credentials.user(),
            credentials.password(),
            caller.address,
        ))
    }

    async fn ask_store_about(&self, caller: &Caller) -> Result<()> {
        self.answered(caller, Box::pin(self.upstream.require_sign_in(caller.clone())).await)
    }
}

fn blame_account(error: Error) -> Error {
    let message =
        format!("The store refused the gateway's own account, {}.", Setting::named("store-user"));
    Error { kind: ErrorKind::StoreUnavailable, message, ..error }
}
