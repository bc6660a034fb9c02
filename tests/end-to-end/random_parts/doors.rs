//! An edit as each door spells it. Not every door can spell every edit.

use wellgate_format::{Json, to_json};
use wellgate_witsml::{Content, Object, is_maintained};
use wellgate_xml::Element;

use super::edit::{Action, Edit, Step};
use crate::{
    harness::{Answer, Site, soap::Soap},
    web3s,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Door {
    /// The expression names the text or attribute, or the element to create or delete.
    Fragment,
    /// A Put of the whole child of the object that holds the change.
    OuterFragment,
    Web3s,
    Patch,
    Property,
    Occi,
}

impl Door {
    pub const ALL: [Self; 6] =
        [Self::Fragment, Self::OuterFragment, Self::Web3s, Self::Patch, Self::Property, Self::Occi];

    pub fn goes_by_position(self) -> bool {
        matches!(self, Self::Fragment | Self::OuterFragment)
    }

    pub fn send(self, site: &Site, path: &str, object: &Object, edit: &Edit) -> Option<Answer> {
        match self {
            Self::Fragment => Some(fragment(site, path, object, edit)),
            Self::OuterFragment => outer_fragment(site, path, object, edit),
            Self::Web3s => by_web3s(site, path, object, edit),
            Self::Patch => patch(site, path, object, edit),
            Self::Property => {
                let (name, value) = property(object, edit)?;
                let url = format!("{path}/property/{name}");
                Some(if value.is_empty() {
                    site.delete(&url)
                } else {
                    site.send("PUT", &url, &[], value.to_owned())
                })
            }
            Self::Occi => {
                let (name, value) = property(object, edit)?;
                let uids = object.address().unwrap().uids().join(":");
                let id = if object.kind.parent().is_some() {
                    format!("{}:{uids}", object.kind)
                } else {
                    uids
                };
                let body = format!("X-OCCI-Attribute: witsml.{name}=\"{value}\"");
                Some(site.send("POST", &format!("/occi/{}/{id}", object.kind), &[], body))
            }
        }
    }
}

fn fragment(site: &Site, path: &str, object: &Object, edit: &Edit) -> Answer {
    let at = edit.expression(object);
    let (verb, expression, value) = match &edit.action {
        Action::SetText(text) => ("Put", format!("{at}/text()"), text.clone()),
        Action::SetAttribute(name, value) => ("Put", format!("{at}/@{name}"), value.clone()),
        Action::RemoveAttribute(name) => ("Delete", format!("{at}/@{name}"), String::new()),
        Action::Remove => ("Delete", at, String::new()),
        Action::Insert(item) => {
            let next = edit.steps(object).pop().unwrap().position + 1;
            ("Create", format!("{}[{next}]", at.rsplit_once('[').unwrap().0), item.to_string())
        }
    };
    Soap::new(site).fragment(verb, path, &expression, &value).answer
}

fn outer_fragment(site: &Site, path: &str, object: &Object, edit: &Edit) -> Option<Answer> {
    let steps = edit.steps(object);
    let is_inside =
        steps.len() > 1 || matches!(edit.action, Action::SetText(_) | Action::SetAttribute(..));
    if !is_inside || only_leaves_out(&steps, edit) {
        return None;
    }
    let (edited, Step { shape, position, .. }) = (edit.applied_to(object), &steps[0]);
    let value = edited.element.children(shape.name).nth(position - 1).unwrap().to_string();
    let expression = format!("{}/{}[{position}]", object.kind, shape.name);
    Some(Soap::new(site).fragment("Put", path, &expression, &value).answer)
}

/// To leave out a uid or a maintained value is to leave it to the gateway or the store, not to remove it.
fn only_leaves_out(steps: &[Step], edit: &Edit) -> bool {
    let Step { parent, shape, .. } = steps.last().unwrap();
    match &edit.action {
        Action::Remove => is_maintained(parent.local(), shape.name),
        Action::RemoveAttribute(name) => name == "uid",
        _ => false,
    }
}

fn patch(site: &Site, path: &str, object: &Object, edit: &Edit) -> Option<Answer> {
    let steps = edit.steps(object);
    if steps.iter().any(|step| step.shape.recurring) && only_leaves_out(&steps, edit) {
        return None;
    }
    let patch = difference(&to_json(object), to_json(&edit.applied_to(object)));
    Some(site.send(
        "PATCH",
        path,
        &[("content-type", "application/merge-patch+json")],
        patch.to_string(),
    ))
}

/// The merge patch that turns `old` into `new`.
fn difference(old: &Json, new: Json) -> Json {
    let (Json::Object(old_members), Json::Object(members)) = (old, &new) else { return new };
    let gone = old_members
        .iter()
        .filter(|(name, _)| new.get(name).is_none())
        .map(|(name, _)| (name.clone(), Json::Null));
    let changed = members.iter().filter(|(name, value)| old.get(name) != Some(value));
    let changed = changed.map(|(name, value)| {
        (name.clone(), difference(old.get(name).unwrap_or(&Json::Null), value.clone()))
    });
    Json::Object(gone.chain(changed).collect())
}

/// The flat name of what is changed, and its new value.
fn property<'a>(object: &Object, edit: &'a Edit) -> Option<(String, &'a str)> {
    let names: Vec<&str> = edit.steps(object).iter().map(|step| step.shape.name).collect();
    let (name, value) = match &edit.action {
        Action::SetText(text) => (names.join("."), text.as_str()),
        Action::SetAttribute(name, value) => {
            (format!("{}.{name}", names.join(".")), value.as_str())
        }
        Action::RemoveAttribute(name) => (format!("{}.{name}", names.join(".")), ""),
        Action::Remove => (names.join("."), ""),
        Action::Insert(_) => return None,
    };
    object.kind.property(&name).is_ok().then_some((name, value))
}

fn by_web3s(site: &Site, path: &str, object: &Object, edit: &Edit) -> Option<Answer> {
    let steps = edit.steps(object);
    let names: Vec<String> =
        steps.iter().map(|step| web3s_name(step, object)).collect::<Option<_>>()?;
    let (Step { parent, shape, position, .. }, at) = (steps.last().unwrap(), names.join("/"));
    let put = |at: &str, name: &str, text: &str| {
        web3s::send(site, "PUT", &web3s::at(path, at), &[], &format!("<{name}>{text}</{name}>"))
    };
    Some(match &edit.action {
        Action::SetText(text) if shape.attributes.is_empty() || shape.name == "data" => {
            put(&at, shape.name, text)
        }
        Action::SetText(text) => put(&format!("{at}/value"), "value", text),
        Action::SetAttribute(name, value) => put(&format!("{at}/{name}"), name, value),
        Action::RemoveAttribute(name) => site.delete(&web3s::at(path, &format!("{at}/{name}"))),
        Action::Remove => site.delete(&web3s::at(path, &at)),
        Action::Insert(item) if *position == parent.children(shape.name).count() => {
            let body = format!("<{0}><s:ID/>{1}</{0}>", shape.name, infoset(item, shape));
            let answer = web3s::send(
                site,
                "POST",
                &web3s::at(path, &names[..names.len() - 1].join("/")),
                &[],
                &body,
            );
            if answer.status == 201 {
                site.get(&answer.header("location")).expect(200);
            }
            answer
        }
        Action::Insert(_) => return None,
    })
}

fn web3s_name(step: &Step, object: &Object) -> Option<String> {
    let id = match step.element.attribute("uid") {
        _ if !step.shape.recurring || step.shape.name == "logData" => {
            return Some(step.shape.name.to_owned());
        }
        _ if step.shape.name == "data"
            && object.element.child("indexCurve")?.attribute("columnIndex") == Some("0") =>
        {
            step.position.to_string()
        }
        _ if step.shape.name == "data" => step.element.text().split(',').next()?.to_owned(),
        Some(uid) => uid.to_owned(),
        None => format!("~{}", step.position),
    };
    Some(format!("{}({id})", step.shape.name))
}

/// What an element holds in Web3S, where attributes are children.
fn infoset(element: &Element, shape: &wellgate_witsml::Shape) -> String {
    let tagged = |name: &str, content: &str| format!("<{name}>{content}</{name}>");
    let mut content: String =
        element.attributes.iter().map(|own| tagged(own.name.local(), &own.value)).collect();
    for child in element.elements() {
        let inner = shape.child(child.local()).unwrap();
        content += &tagged(
            inner.name,
            &(if inner.recurring { "<s:ID/>" } else { "" }.to_owned() + &infoset(child, inner)),
        );
    }
    match shape.content {
        Content::Elements => content,
        _ if element.attributes.is_empty() => element.text().to_owned(),
        _ => content + &tagged("value", element.text()),
    }
}
