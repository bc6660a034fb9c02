//! Released items that others have superseded.

use wellgate_door::Context;

use crate::describe;

/// The WSDL 2.0 description of the routes below `/repository`, or why it cannot be written.
#[deprecated(note = "`Wixp` serves this at `/wsdl/http`")]
pub fn wsdl(context: &Context) -> String {
    describe::wsdl(context).unwrap_or_else(|error| error.to_string())
}
