//! What both descriptions say of a request's inputs.

use wellgate_format::VALUE;

use crate::routes::{Place, Route};

/// The namespace of the WSDL's input elements.
pub(crate) const NAMESPACE: &str = "urn:wellgate:http";

/// The input that holds a document or a table.
pub(crate) const DOCUMENT: &str = "document";

/// The names that a form can have, beside those in the path.
pub(super) fn form_fields(route: Route) -> Vec<String> {
    let (Some(kind), variables) = (route.place.kind(), route.place.variables()) else {
        return Vec::new();
    };
    if matches!(route.place, Place::Property(_)) {
        return [VALUE, "uom"].map(str::to_owned).into();
    }
    let uids = kind.identifiers().filter(|name| !variables.contains(name)).map(str::to_owned);
    uids.chain(
        kind.properties()
            .iter()
            .filter(|property| !property.is_maintained())
            .map(|property| property.name().to_owned()),
    )
    .collect()
}
