use std::{
    path::Path,
    sync::{Mutex, PoisonError},
};

use rusqlite::Connection;
use wellgate_soap::RpcMessage;
use wellgate_witsml::{CAPABILITIES_NAMESPACE, Function, Kind, MESSAGE_NAMESPACE, Object, Schema};
use wellgate_xml::Element;

use crate::{
    OpenError,
    database::{self, Tables},
    delete, query,
    refusal::{Code, Refusal},
    write,
};

/// The embedded store.
pub struct Store {
    schema: &'static Schema,
    connection: Mutex<Connection>,
    max_rows: usize,
}

impl Store {
    /// Opens the store in `file`, which is created if need be, or a new one in memory. A reply
    /// holds at most `max_rows` rows or growing nodes.
    pub fn open(
        schema: &'static Schema,
        file: Option<&Path>,
        max_rows: usize,
    ) -> Result<Self, OpenError> {
        Ok(Self { schema, connection: Mutex::new(database::open(file)?), max_rows })
    }

    /// Adds `objects`, all or none, unless the store holds anything already.
    /// Tells whether it did.
    pub fn fill_if_empty(&self, objects: Vec<Object>) -> Result<bool, Refusal> {
        self.transaction(|tables| {
            let empty = tables.is_empty()?;
            if empty {
                objects.into_iter().try_for_each(|object| write::add(tables, object).map(drop))?;
            }
            Ok(empty)
        })
    }

    /// Does what UpdateInStore does.
    pub fn update(&self, update: Object) -> Result<(), Refusal> {
        self.transaction(|tables| write::update(tables, update.kind, update.element))
    }

    /// The reply to one call.
    pub(crate) fn answer(&self, function: Function, call: &RpcMessage) -> RpcMessage {
        let reply =
            RpcMessage::new(MESSAGE_NAMESPACE, &format!("{}Response", function.operation()));
        let outcome = match function {
            Function::GetVersion => return reply.string("Result", self.schema.version()),
            Function::GetBaseMsg => {
                return reply.string(
                    "Result",
                    Code::text_of(call.part("ReturnValueIn").trim().parse().unwrap_or(0)),
                );
            }
            Function::GetCap => {
                self.capabilities(call.part("OptionsIn")).map(|document| (Code::Success, document))
            }
            _ => self.on_objects(function, call),
        };
        let (code, output, message) = match outcome {
            Ok((code, uid)) if function == Function::AddToStore => (code, String::new(), uid),
            Ok((code, output)) => (code, output, String::new()),
            Err(refusal) => (refusal.code, String::new(), refusal.message),
        };
        let reply = reply.short("Result", code as i32);
        let reply = match function {
            Function::GetCap => reply.string("CapabilitiesOut", output),
            Function::GetFromStore => reply.string("XMLout", output),
            _ => reply,
        };
        reply.string("SuppMsgOut", message)
    }

    fn on_objects(&self, function: Function, call: &RpcMessage) -> Result<(Code, String), Refusal> {
        let name = call.part("WMLtypeIn").trim();
        let kind = self.schema.kind(name).filter(|kind| supports(function, *kind));
        let kind = kind.ok_or_else(|| {
            Code::BadType.because(format!("{} does not take the type {name:?}", function.name()))
        })?;
        let root = wellgate_xml::parse(call.part(function.document_part()))
            .map_err(|error| Code::Unparsable.because(error))?;
        let mut elements = Object::elements_in(kind, root)?;
        if function == Function::GetFromStore {
            let everything = match option(call.part("OptionsIn"), "returnElements") {
                None | Some("requested") => false,
                Some("all") => true,
                Some(other) => {
                    return Err(Code::BadOption
                        .because(format!("returnElements is all or requested, not {other:?}")));
                }
            };
            let (found, cut) = self.transaction(|tables| {
                query::run(tables, kind, elements, everything, self.max_rows)
            })?;
            return Ok((
                if cut { Code::Partial } else { Code::Success },
                kind.document(self.schema.version(), found).to_string(),
            ));
        }
        let Some(element) = elements.pop().filter(|_| elements.is_empty()) else {
            return Err(Code::Unmappable
                .because(format!("{} takes one {kind} in each call", function.name())));
        };
        let output = self.transaction(|tables| match function {
            Function::AddToStore => write::add(tables, Object::from_client(kind, element)?),
            Function::UpdateInStore => write::update(tables, kind, element).map(|()| String::new()),
            _ => delete::delete(tables, kind, element).map(|()| String::new()),
        })?;
        Ok((Code::Success, output))
    }

    fn capabilities(&self, options: &str) -> Result<String, Refusal> {
        let version = self.schema.version();
        if option(options, "dataVersion").is_some_and(|asked| !self.schema.accepts(asked)) {
            return Err(Code::BadOption.because(format!("the only dataVersion is {version}")));
        }
        let server =
            Element::new(CAPABILITIES_NAMESPACE, "capServer").with_attribute("apiVers", "1.3.1");
        let functions = Function::ON_OBJECTS.map(|function| {
            let kinds = self.schema.kinds().filter(|kind| supports(function, *kind));
            let listed = server.new_child("function").with_attribute("name", function.operation());
            kinds.fold(listed, |listed, kind| listed.with_value("dataObject", kind.name()))
        });
        let server = server
            .with_value("name", "Wellgate store")
            .with_value("version", env!("CARGO_PKG_VERSION"));
        let server = server.with_value("schemaVersion", version).with_children(functions);
        Ok(server
            .new_child("capServers")
            .with_attribute("version", "1.3.1")
            .with_child(server)
            .to_string())
    }

    /// Runs `work`, and keeps its changes only if it succeeds.
    fn transaction<T>(
        &self,
        work: impl FnOnce(&Tables<'_>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let mut connection = self.connection.lock().unwrap_or_else(PoisonError::into_inner);
        let tables = Tables(connection.transaction()?);
        let value = work(&tables)?;
        tables.0.commit()?;
        Ok(value)
    }
}

fn supports(function: Function, kind: Kind) -> bool {
    !(function.writes() && kind.is_snapshot())
}

fn option<'a>(options: &'a str, name: &str) -> Option<&'a str> {
    options
        .split(';')
        .filter_map(|pair| pair.split_once('='))
        .find(|(key, _)| key.trim() == name)
        .map(|(_, value)| value.trim())
}
