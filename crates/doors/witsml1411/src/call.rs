//! A call that names a type, and brings a document.

use base64::{Engine, engine::general_purpose::STANDARD};
use wellgate_door::{Context, Payload};
use wellgate_resource::ErrorKind;
use wellgate_soap::RpcMessage;
use wellgate_witsml::{Address, Conversion, Function, Kind, Object, Schema, excerpt};
use wellgate_xml::Element;

use crate::{
    code::{Code, Refusal, Result},
    options::Options,
};

pub(crate) struct Call {
    /// The type in 1.4.1.1, and in the store's version.
    pub(crate) kind: Kind,
    pub(crate) stored_kind: Kind,
    pub(crate) options: Options,
    /// The objects or queries of the document, as they were written. There is at least one.
    pub(crate) elements: Vec<Element>,
}

/// The version that this door speaks.
pub(crate) fn schema() -> &'static Schema {
    Schema::v1411()
}

impl Call {
    pub(crate) async fn read(
        context: &Context,
        function: Function,
        message: RpcMessage,
    ) -> Result<Self> {
        let (name, options) = (
            message.part("WMLtypeIn").trim().to_owned(),
            Options::parse(message.part("OptionsIn"))?,
        );
        if name.is_empty() {
            return Err(Code::NoType.because("WMLtypeIn is empty."));
        }
        let root = parse(context, message.into_part(function.document_part()), &options).await?;
        let in_root =
            root.local().strip_suffix('s').and_then(|singular| kind_in(schema(), singular));
        if in_root.is_some_and(|kind| !kind.name().eq_ignore_ascii_case(&name)) {
            return Err(Code::OtherType.because(format!(
                "WMLtypeIn is {}, but the document is <{}>.",
                excerpt(&name),
                root.local()
            )));
        }
        let kinds = kind_in(schema(), &name).zip(kind_in(context.schema, &name));
        let Some((kind, stored_kind)) =
            kinds.filter(|(kind, _)| !(is_change_log(*kind) && function.writes()))
        else {
            let cause = format!(
                "{} takes no {} in front of a WITSML {} store.",
                function.name(),
                excerpt(&name),
                context.schema.version()
            );
            return Err(ErrorKind::Unsupported.error(cause).into());
        };
        if in_root.is_none() {
            return Err(Code::NoPluralRoot.because(format!(
                "The root element is <{}>, not <{}>.",
                root.local(),
                kind.plural()
            )));
        }
        if root.name.namespace() != schema().namespace() {
            return Err(Code::WrongNamespace
                .because(format!("The namespace must be {}.", schema().namespace())));
        }
        if !root.attribute("version").is_some_and(|version| schema().accepts(version)) {
            return Err(Code::NoVersion.because(format!(
                "<{}> must have version=\"{}\".",
                kind.plural(),
                schema().version()
            )));
        }
        Ok(Self { kind, stored_kind, options, elements: Object::elements_in(kind, root)? })
    }

    /// The one object of a write.
    pub(crate) fn take_only(&mut self) -> Result<Element> {
        let only = self.elements.pop().filter(|_| self.elements.is_empty());
        only.ok_or_else(|| {
            Code::SeveralObjects.because(format!("A write takes one {}.", self.kind))
        })
    }

    /// The address of the stored object that `element` names.
    pub(crate) fn address_of(&self, element: &Element) -> Result<Address> {
        Address::of(self.stored_kind, element).map_err(|cause| Code::NoUid.because(sentence(cause)))
    }

    /// `element`, which may be a part, in the store's version, unless that would lose an item.
    pub(crate) fn in_stored_version(&self, element: Element) -> Result<Object> {
        let object = Object { kind: self.kind, element };
        Conversion::of_part(object, self.stored_kind.schema(), None)
            .and_then(Conversion::into_whole)
            .map_err(cannot_hold)
    }
}

fn kind_in(schema: &'static Schema, name: &str) -> Option<Kind> {
    schema.kind(name).or(schema.change_log().filter(|kind| kind.name().eq_ignore_ascii_case(name)))
}

pub(crate) fn is_change_log(kind: Kind) -> bool {
    kind.schema().change_log() == Some(kind)
}

pub(crate) fn cannot_hold(cause: wellgate_witsml::Error) -> Refusal {
    Code::CannotHold.because(sentence(cause))
}

fn sentence(cause: wellgate_witsml::Error) -> String {
    wellgate_resource::Error::from(cause).message
}

async fn parse(context: &Context, text: String, options: &Options) -> Result<Element> {
    if text.trim().is_empty() {
        return Err(Code::NoDocument.because("There is no document."));
    }
    if options.is_compressed()? {
        let packed = STANDARD.decode(text.split_ascii_whitespace().collect::<String>());
        let packed =
            packed.map_err(|_| Code::BadCompression.because("The document is not base64."))?;
        let payload = match Payload::of_gzip(context, packed).await {
            Err(error) if error.kind == ErrorKind::Invalid => {
                return Err(Code::BadCompression.because(error.message));
            }
            payload => payload?,
        };
        return Ok(payload.xml(context).await?);
    }
    // The text has been decoded with its envelope, whatever encoding its declaration names.
    let declared =
        text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']).strip_prefix("<?xml ");
    let text = match declared.and_then(|rest| rest.split_once("?>")) {
        Some((_, rest)) => rest.to_owned(),
        None => text,
    };
    Ok(Payload::of_text(text).xml(context).await?)
}
