//! The values in a delete template. They say which object is meant, and ask for nothing to be removed.

use wellgate_witsml::{Content, Object, Shape, dialect, select};
use wellgate_xml::Element;

use crate::refusal::{Code, Refusal};

/// Takes the values out of a template, and fails unless `stored` has them all.
pub(crate) fn take_selection(template: &mut Element, stored: &Object) -> Result<(), Refusal> {
    let shape = stored.kind.shape();
    let mut values = take_values(template, shape, &stored.kind.growth().elements())?;
    // The object has been found by its uids already.
    values.attributes.clear();
    match select(&values, &stored.element, shape) {
        Some(_) => Ok(()),
        None => {
            Err(Code::NoMatch
                .because(format!("no {} has these uids and these values", stored.kind)))
        }
    }
}

/// Returns a copy of `template` with just its values. `growing` names the children that a uid alone deletes.
fn take_values(
    template: &mut Element,
    shape: &Shape,
    growing: &[&str],
) -> Result<Element, Refusal> {
    let mut values = template.shell();
    let children: Vec<Element> =
        std::mem::replace(template, values.clone()).into_elements().collect();
    for mut item in children {
        let inner = shape.of(template, &item);
        let names_rows = dialect::RANGE_ENDS.contains(&item.local())
            && matches!(shape.name, "log" | "blockInfo" | "trajectory" | "mudLog")
            || dialect::is_table(&item)
            || (shape.name, item.local()) == ("logCurveInfo", "mnemonic");
        match inner {
            Some(_) if names_rows => template.push(item),
            Some(inner) if inner.content == Content::Elements => {
                let own = take_values(&mut item, inner, &[])?;
                let has_only_values = !own.nodes.is_empty() && item.nodes.is_empty();
                if has_only_values
                    && item.attribute("uid").is_some()
                    && !growing.contains(&inner.name)
                {
                    return Err(Code::BadSelection.because(format!(
                        "a <{}> with a uid and values could select the object, or be what is to go; give its uid alone",
                        inner.name
                    )));
                }
                if !own.nodes.is_empty() {
                    values.push(own.with_children(item.child("mnemonic").cloned()));
                }
                if !has_only_values || item.attribute("uid").is_some() {
                    template.push(item);
                }
            }
            _ if !has_value(&item) => template.push(item),
            Some(inner) if inner.content != Content::Any => values.push(item),
            _ => {
                return Err(Code::BadSelection
                    .because(format!("a delete cannot select by <{}>", item.name)));
            }
        }
    }
    Ok(values)
}

fn has_value(element: &Element) -> bool {
    element.has_text() || element.elements().any(has_value)
}
