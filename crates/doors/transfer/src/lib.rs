//! The WS-Transfer door: Get, Put, Delete and Create under `/transfer`.
//!
//! Three generations of the protocol, two of WS-Addressing and two of SOAP are read into one
//! `Request`, and answered in the versions that they came in. [`Transfer::handle`] shows the stages.

mod addressing;
mod callback;
mod edit;
mod exchange;
mod execute;
mod expression;
mod failure;
mod fault;
mod fragment;
mod generation;
mod management;
mod reach;
mod reply;
mod request;
mod route;
mod security;
mod target;
mod wsdl_2004;

use axum::{
    extract::Request as HttpRequest,
    http::{Method, StatusCode, header, request::Parts},
    response::{IntoResponse, Response},
};
pub use callback::Callbacks;
use futures_util::future::BoxFuture;
use wellgate_door::{BodyStart, Context, Door, Payload, conditions_in, is_under, problem_response};
use wellgate_resource::{Credentials, Error, ErrorKind};
use wellgate_soap::{Envelope, EnvelopeError, Fault, Version};
use wellgate_witsml::Lines;

use crate::{
    addressing::Addressing, exchange::Exchange, failure::Failure, management::Management,
    reply::Reply, request::Request, target::Target,
};

pub use route::ROUTE;

/// The WS-Transfer door.
#[derive(Clone)]
pub struct Transfer {
    callbacks: Callbacks,
}

impl Door for Transfer {
    fn name(&self) -> &'static str {
        "transfer"
    }

    fn title(&self) -> &'static str {
        "WS-Transfer"
    }

    fn start_path(&self) -> &'static str {
        "/transfer?wsdl"
    }

    fn claims(&self, request: &Parts) -> bool {
        is_under(ROUTE, request)
    }

    fn answer(&self, context: Context, request: HttpRequest) -> BoxFuture<'_, Response> {
        Box::pin(self.handle(context, request))
    }

    fn refusal<'a>(
        &'a self,
        context: &'a Context,
        request: &'a Parts,
        error: Error,
    ) -> BoxFuture<'a, Response> {
        Box::pin(self.refuse(context, request, error))
    }

    fn public_file(&self, context: &Context, path: &str) -> Option<Response> {
        (path == wsdl_2004::PATH).then(|| match wsdl_2004::wsdl(context) {
            Ok(wsdl) => {
                ([(header::CONTENT_TYPE, Version::Soap11.content_type())], wsdl).into_response()
            }
            Err(error) => problem_response(context, &error),
        })
    }

    fn needs_version(&self, request: &Parts) -> bool {
        request.method == Method::POST
    }

    fn takes_credentials_in_body(&self) -> bool {
        true
    }

    fn credentials_in(&self, context: &Context, start: &BodyStart) -> Option<Credentials> {
        security::credentials_in_start(&start.unpacked(), context.parser())
    }
}

impl Transfer {
    /// A door that may send its replies to the addresses that `callbacks` allows.
    pub fn new(callbacks: Callbacks) -> Self {
        Self { callbacks }
    }

    /// Answers a request for `/transfer` or anything below it.
    pub async fn handle(&self, mut context: Context, request: HttpRequest) -> Response {
        let (http, body) = request.into_parts();
        if http.method != Method::POST {
            return describe(&context, &http);
        }
        let mut exchange = Exchange::new(&http);
        let outcome = match Payload::receive(&context, &http.headers, body).await {
            Ok(payload) => self.serve(&mut context, &mut exchange, &http, payload).await,
            Err(error) => Err(Failure::Transport(error)),
        };
        exchange.answer(&context, &self.callbacks, outcome).await
    }

    /// Turns a request away with a fault, without reading its body.
    pub async fn refuse(&self, context: &Context, request: &Parts, error: Error) -> Response {
        Exchange::new(request)
            .answer(context, &self.callbacks, Err(Failure::Transport(error)))
            .await
    }

    /// Everything that can be refused is refused before anything is done.
    async fn serve(
        &self,
        context: &mut Context,
        exchange: &mut Exchange,
        http: &Parts,
        payload: Payload,
    ) -> Result<Reply, Failure> {
        let (envelope, rows) = read_envelope(context, exchange, &payload).await?;
        exchange.addressing = Addressing::read(&envelope.headers);
        require_understood(&envelope, &exchange.addressing)?;
        exchange.addressing.validate(&envelope.headers, |address| self.callbacks.allow(address))?;

        let (generation, verb) =
            exchange.addressing.action(http_action(http, &payload).as_deref(), &envelope.body)?;
        exchange.action = Some((generation, verb));
        drop(payload);
        exchange.management = Management::read(&envelope.headers)?;
        if let Some(credentials) = security::credentials(&envelope.headers)? {
            context.session.caller.credentials = Some(credentials);
        }
        let target = Target::resolve(context, &http.uri, &exchange.addressing, &envelope.headers)?;
        let request = Request::read(generation, verb, envelope.body, rows)?;
        execute::execute(context, target, request, conditions_in(&http.headers)?).await
    }
}

/// What the door answers to anything but a POST: its WSDL, for the address that was asked.
fn describe(context: &Context, http: &Parts) -> Response {
    let allow = [(header::ALLOW, "POST, OPTIONS")];
    let wants_wsdl = http.uri.query().is_some_and(|query| query.eq_ignore_ascii_case("wsdl"));
    match http.method {
        Method::GET | Method::HEAD if wants_wsdl => {
            let resource = http
                .uri
                .path()
                .trim_start_matches('/')
                .strip_prefix(ROUTE)
                .unwrap_or_default()
                .trim_end_matches('/');
            let wsdl =
                wellgate_wsdl::document(wellgate_wsdl::TRANSFER, &context.base_url, resource);
            ([(header::CONTENT_TYPE, Version::Soap11.content_type())], wsdl.unwrap_or_default())
                .into_response()
        }
        Method::OPTIONS => (StatusCode::NO_CONTENT, allow).into_response(),
        _ => {
            let error = ErrorKind::NotAllowed.error(
                "WS-Transfer takes SOAP messages by POST. Its description is at /transfer?wsdl.",
            );
            (allow, problem_response(context, &error)).into_response()
        }
    }
}

/// The envelope, and apart from it the rows of a log that it puts or creates.
async fn read_envelope(
    context: &Context,
    exchange: &mut Exchange,
    payload: &Payload,
) -> Result<(Envelope, Option<Lines>), Failure> {
    if payload.media_type.as_ref().is_some_and(|media_type| media_type.type_() == "multipart") {
        return Err(Failure::Transport(
            ErrorKind::WrongMediaType
                .error("Attachments and MTOM are not supported; send a plain envelope."),
        ));
    }
    let (root, rows) =
        payload.xml_and_rows(context, request::whole_document).await.map_err(Failure::Transport)?;
    let envelope = Envelope::read(root);
    if let Ok(Envelope { version, .. }) | Err(EnvelopeError::Misshapen(version)) = &envelope {
        exchange.soap = *version;
    }
    Ok((envelope.map_err(|error| Failure::Soap(error.into()))?, rows))
}

fn require_understood(envelope: &Envelope, addressing: &Addressing) -> Result<(), Failure> {
    let names = envelope.mandatory_headers().map(|block| &block.name);
    let strangers = names.filter(|name| {
        !(addressing.understands(name)
            || target::understands(name)
            || management::understands(name)
            || security::understands(name))
    });
    match strangers.cloned().collect::<Vec<_>>().as_slice() {
        [] => Ok(()),
        strangers => Err(Failure::Soap(Fault::not_understood(envelope.version, strangers))),
    }
}

/// The action that HTTP carries: a SOAPAction header, or SOAP 1.2's parameter of the Content-Type.
fn http_action(http: &Parts, payload: &Payload) -> Option<String> {
    let header = http.headers.get("soapaction").and_then(|value| value.to_str().ok());
    let mut given = [payload.parameter("action"), header]
        .into_iter()
        .flatten()
        .map(|action| action.trim().trim_matches('"'));
    given.find(|action| !action.is_empty()).map(str::to_owned)
}
