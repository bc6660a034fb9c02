//! A request, read by the rules of its route.
//!
//! The WSDL HTTP binding lets the same inputs come as a query, a form, the parts of a multipart
//! body, or the children of one XML element. Here they all become parameters, fields and documents.

use axum::{
    extract::Request,
    http::{HeaderMap, header},
};
use wellgate_door::{Context, Payload, Query, conditions_in};
use wellgate_format::VALUE;
use wellgate_resource::{Conditions, Detail, Result, Selection, invalid};
use wellgate_witsml::{Content, Kind, Property, excerpt};
use wellgate_xml::Element;

use crate::{
    describe::{DOCUMENT, NAMESPACE},
    format::Format,
    routes::{Action, Encoding, Place, Route},
    target::Target,
};

pub(crate) struct Call<'a> {
    pub(crate) context: &'a Context,
    pub(crate) place: Place,
    pub(crate) headers: HeaderMap,
    pub(crate) query: Query,
    /// The format to answer in.
    pub(crate) format: Format,
    pub(crate) fields: Query,
    pub(crate) documents: Vec<Payload>,
}

impl<'a> Call<'a> {
    pub(crate) async fn read(
        context: &'a Context,
        route: Route,
        target: &Target,
        request: Request,
    ) -> Result<Self> {
        let (request, body) = request.into_parts();
        let mut call = Self {
            context,
            place: route.place,
            query: Query::parse(request.uri.query())?,
            headers: request.headers,
            format: Format::Xml,
            fields: Query::default(),
            documents: Vec::new(),
        };
        call.check_parameters(route)?;
        if !route.encodings().is_empty() {
            if call.headers.contains_key(header::CONTENT_RANGE) {
                return Err(invalid("A body is taken whole, so it cannot have a Content-Range."));
            }
            call.unpack(route, target, Payload::receive(context, &call.headers, body).await?)
                .await?;
            call.sort_fields(route, target)?;
        }
        let mut offers = route.formats().to_vec();
        // Who sends JSON and does not say what they accept is best served by JSON.
        offers.sort_by_key(|offer| {
            *offer != Format::Json
                || !call.documents.iter().any(|payload| sends_json(route, payload))
        });
        if !offers.is_empty() {
            call.format = Format::choose(&offers, &call.query, &call.headers)?;
        }
        Ok(call)
    }

    fn check_parameters(&self, route: Route) -> Result<()> {
        if self.query.0.is_empty() {
            return Ok(());
        }
        let narrowing = self.query.0.iter().find(|(name, _)| {
            ["start", "end", "limit", "mnemonic", "data"].contains(&name.as_str())
        });
        if let (Place::Object(_), Action::Put, Some((name, _))) =
            (route.place, route.action, narrowing)
        {
            return Err(invalid(format!(
                "A PUT replaces the whole object, so its address cannot be narrowed by {name}."
            )));
        }
        self.query.require_known(
            &route.parameters().iter().map(|parameter| parameter.name.as_str()).collect::<Vec<_>>(),
        )
    }

    async fn unpack(&mut self, route: Route, target: &Target, payload: Payload) -> Result<()> {
        if payload.is(Encoding::Multipart.media_type()) {
            for part in payload.into_parts(self.context).await? {
                let payload = self
                    .input_element(&part.payload)
                    .await?
                    .map_or(part.payload, |element| Payload::of_text(content(&element)));
                match part.is_file || part.name == DOCUMENT {
                    true => self.documents.push(payload),
                    false if payload.is_empty() => self.fields.0.push((part.name, String::new())),
                    false => self.fields.0.push((part.name, payload.text()?.into_owned())),
                }
            }
        } else if let Some(input) = self.input_element(&payload).await? {
            for child in input.elements() {
                match child.local() {
                    DOCUMENT => self.documents.push(Payload::of_text(content(child))),
                    name => self.fields.0.push((name.to_owned(), child.text().to_owned())),
                }
            }
        } else if is_form(route, target, &payload)? {
            self.fields = Query::parse(Some(payload.text()?.trim_end_matches(['\r', '\n'])))?;
        } else {
            self.documents.push(payload);
        }
        Ok(())
    }

    /// The body as an element of the WSDL's own schema, if it is one.
    async fn input_element(&self, payload: &Payload) -> Result<Option<Element>> {
        if !payload.is_xml() || payload.is("text/plain") {
            return Ok(None);
        }
        let text = payload.text()?;
        let first_tag =
            text.split('<').find(|tag| tag.starts_with(char::is_alphabetic)).unwrap_or_default();
        if !first_tag.contains(NAMESPACE) {
            return Ok(None);
        }
        Ok(Some(payload.xml(self.context).await?).filter(|root| root.name.namespace() == NAMESPACE))
    }

    /// Takes out the fields that repeat the path, as the binding has them do, or are parameters.
    fn sort_fields(&mut self, route: Route, target: &Target) -> Result<()> {
        if self.fields.0.is_empty() {
            return Ok(());
        }
        for (name, own) in route.place.variables().into_iter().zip(target.values()) {
            if let Some(other) = self.fields.values(name).find(|given| *given != own) {
                return Err(invalid(format!(
                    "The body has {name}={}, but its address says {own:?}.",
                    excerpt(other)
                )));
            }
            self.fields.0.retain(|(given, _)| given != name);
        }
        let parameters = route.parameters();
        self.query.0.extend(self.fields.0.extract_if(.., |(name, _)| {
            // With no file, these are properties of the object that the form makes.
            let is_property = self.documents.is_empty() && matches!(name.as_str(), "uid" | "name");
            !is_property && parameters.iter().any(|parameter| parameter.name == *name)
        }));
        match route.encodings().contains(&Encoding::Form) && self.documents.is_empty() {
            true => Ok(()),
            false => self.fields.require_known(&[DOCUMENT]),
        }
    }

    /// The one document that the request must have.
    pub(crate) fn document(&mut self) -> Result<Payload> {
        let only = self.documents.pop().filter(|_| self.documents.is_empty());
        only.ok_or_else(|| invalid("This request takes one document or file."))
    }

    /// The fields as properties of a `kind`.
    pub(crate) fn properties(&self, kind: Kind) -> Result<Vec<(Property, String)>> {
        let property = |(name, value): &(String, String)| {
            self.fields.single(name).and_then(|_| Ok((kind.property(name)?, value.clone())))
        };
        self.fields.0.iter().map(property).collect()
    }

    pub(crate) fn selection(&self) -> Result<Selection> {
        Ok(Selection {
            detail: if self.query.flag("data")? == Some(false) {
                Detail::Header
            } else {
                Detail::Everything
            },
            start: self.query.index("start")?,
            end: self.query.index("end")?,
            limit: self.query.parsed("limit", "a whole number")?,
            mnemonics: self.query.values("mnemonic").map(str::to_owned).collect(),
        })
    }

    /// The conditions of a write, which take the tag of any format.
    pub(crate) fn conditions(&self) -> Result<Conditions> {
        conditions_in(&self.headers)
    }
}

/// curl labels every body a form, so one that is plainly XML, JSON or a bare value is not taken for one.
fn is_form(route: Route, target: &Target, payload: &Payload) -> Result<bool> {
    let may_be = route.encodings().contains(&Encoding::Form)
        && payload.is(Encoding::Form.media_type())
        && !payload.is_xml()
        && !payload.is_json();
    let (Target::Property(_, property), true) = (target, may_be) else {
        return Ok(may_be && !payload.is_table());
    };
    let text = payload.text()?;
    let mut names = text.split('&').filter_map(|pair| Some(pair.split_once('=')?.0));
    // Only a text can hold an equals sign of its own.
    let is_text = matches!(property.content(), Content::Text | Content::Verbatim);
    Ok(names.any(|name| !is_text || name == VALUE || property.shape().has_attribute(name)))
}

/// The text of a property may begin with a bracket, and be no JSON.
fn sends_json(route: Route, payload: &Payload) -> bool {
    let is_text = || {
        payload.is("text/plain")
            || payload.text().is_ok_and(|text| !text.trim_start().starts_with('{'))
    };
    payload.is_json() && !(matches!(route.place, Place::Property(_)) && is_text())
}

/// What an element holds: its elements as XML, or else its text.
fn content(element: &Element) -> String {
    match element.elements().next() {
        Some(_) => element.elements().map(Element::to_string).collect(),
        None => element.text().to_owned(),
    }
}
