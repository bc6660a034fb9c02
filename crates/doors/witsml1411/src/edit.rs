//! Applies a change to a stored object under its lock.

use std::sync::{Arc, OnceLock};

use wellgate_door::Context;
use wellgate_resource::{Conditions, PartEdit, Selection};
use wellgate_witsml::{Address, Object};

use crate::code::{Refusal, Result};

/// `change` is given as much of the object as `selection` says.
pub(crate) async fn edit(
    context: &Context,
    address: &Address,
    selection: Selection,
    change: impl FnOnce(&mut Object) -> Result<()> + Send + 'static,
) -> Result<()> {
    // An operation's error has no place for a result code.
    let broken = Arc::new(OnceLock::new());
    let noted = Arc::clone(&broken);
    let change = move |mut object: Object| match change(&mut object) {
        Ok(()) => Ok(object),
        Err(Refusal::Failed(error)) => Err(error),
        Err(Refusal::Broken(code, cause)) => {
            Err(wellgate_resource::invalid(&noted.get_or_init(|| (code, cause)).1))
        }
    };
    let mut edit = PartEdit::new(selection.detail, Box::new(change));
    edit.selection = selection;
    match (
        context.session.edit_part(address.clone(), edit, Conditions::default()).await,
        broken.get(),
    ) {
        (Ok(_), _) => Ok(()),
        (Err(_), Some((code, cause))) => Err(code.because(cause)),
        (Err(error), None) => Err(error.into()),
    }
}
