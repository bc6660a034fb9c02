//! A change to several objects.

use wellgate_resource::{Effects, Error, Result};
use wellgate_witsml::Address;

/// Changes objects one by one. It stops at the first failure, which then says which were changed.
pub(crate) async fn in_turn<T, F: Future<Output = Result<T>>>(
    addresses: Vec<Address>,
    change: impl Fn(Address) -> F,
) -> Result<()> {
    let mut done = Vec::new();
    for address in addresses {
        if let Err(error) = change(address.clone()).await {
            return Err(after(
                done,
                Error { message: format!("At {address}: {}", error.message), ..error },
            ));
        }
        done.push(address);
    }
    Ok(())
}

pub(crate) fn after(done: Vec<Address>, error: Error) -> Error {
    if done.is_empty() {
        return error;
    }
    let message = format!(
        "{} The {} objects that are listed were done before it, and the rest were not tried.",
        error.message,
        done.len()
    );
    Error { message, effects: error.effects.max(Effects::Partial), objects: done.into(), ..error }
}
