//! `/witsml/1411`: a WITSML 1.4.1.1 store, whichever version the one behind speaks.
//!
//! No call is passed on as it is, since the same words mean other things to the two versions: a
//! partial delete of 1.4.1.1 can take the whole well in 1.3.1. And a 1.4.1.1 store may cut corners.
//! So a query is answered from what the gateway reads, and an update or a delete becomes an edit
//! of the stored object.

mod add;
mod call;
mod capabilities;
mod cells;
mod checks;
mod code;
mod delete;
mod edit;
mod get;
mod merge;
mod nodes;
mod options;
mod prune;
mod range;
mod reply;
mod stored_log;
mod table;
mod update;

use axum::{
    extract::Request,
    http::{Method, StatusCode, header, request::Parts},
    response::{IntoResponse, Response},
};
use futures_util::future::BoxFuture;
use wellgate_door::{Context, Door, Payload, REPOSITORY, problem_element, status_of, xml_body};
use wellgate_resource::{Error, ErrorKind, invalid};
use wellgate_soap::{Envelope, Fault, RpcMessage, Version};
use wellgate_witsml::{Function, MESSAGE_NAMESPACE};

use crate::{
    call::Call,
    code::{Answer, Code, Refusal, Result},
};

const PATH: &str = "witsml/1411";

/// The WITSML 1.4.1.1 STORE interface, as a door.
#[derive(Debug, Default, Clone, Copy)]
#[non_exhaustive]
pub struct Witsml1411;

impl Door for Witsml1411 {
    fn name(&self) -> &'static str {
        "witsml1411"
    }

    fn title(&self) -> &'static str {
        "WITSML 1.4.1.1"
    }

    fn start_path(&self) -> &'static str {
        "/witsml/1411"
    }

    fn claims(&self, request: &Parts) -> bool {
        request.uri.path().trim_matches('/') == PATH && !request.method.is_safe()
    }

    fn answer(&self, context: Context, request: Request) -> BoxFuture<'_, Response> {
        Box::pin(async move {
            serve(&context, request).await.unwrap_or_else(|error| fault(&context, &error))
        })
    }

    fn refusal<'a>(
        &'a self,
        context: &'a Context,
        _: &'a Parts,
        error: Error,
    ) -> BoxFuture<'a, Response> {
        Box::pin(std::future::ready(fault(context, &error)))
    }

    fn public_file(&self, context: &Context, path: &str) -> Option<Response> {
        if path != PATH {
            return None;
        }
        let wsdl = wellgate_wsdl::document(wellgate_wsdl::STORE, &context.base_url, "")?;
        let wsdl = wsdl.replace("/witsml/store\"", &format!("/{PATH}\""));
        Some(([(header::CONTENT_TYPE, Version::Soap11.content_type())], wsdl).into_response())
    }
}

/// Only what is no STORE call at all, or comes from a stranger, is an error here. All else has a result code.
async fn serve(context: &Context, request: Request) -> wellgate_resource::Result<Response> {
    let (request, body) = request.into_parts();
    if request.method != Method::POST {
        return Err(
            ErrorKind::NotAllowed.error("A STORE call is a POST, and a GET gives the WSDL.")
        );
    }
    let root = Payload::receive(context, &request.headers, body).await?.xml(context).await?;
    let envelope =
        Envelope::read(root).map_err(|cause| Error::caused_by(ErrorKind::Invalid, cause))?;
    let message = RpcMessage::read(envelope.body);
    let Some((function, message)) =
        message.and_then(|message| Some((Function::named(message.operation())?, message)))
    else {
        return Err(invalid("The body holds no STORE call."));
    };

    let reply = RpcMessage::new(MESSAGE_NAMESPACE, &format!("{}Response", function.operation()));
    let with_result = |result: &str| {
        reply.clone().string("Result", result).into_envelope().into_element().to_document()
    };
    let body = match function {
        Function::GetVersion => {
            // Clients sign in by this call, so the store is asked whether it knows them.
            context.session.describe().await?;
            with_result(call::schema().version())
        }
        Function::GetBaseMsg => with_result(Code::text_of(message.part("ReturnValueIn"))),
        _ => match execute(context, function, message).await {
            Ok(answer) => with_answer(reply, function, answer)?,
            Err(Refusal::Failed(error)) if error.kind == ErrorKind::NotSignedIn => {
                return Err(error);
            }
            Err(refusal) => with_answer(
                reply,
                function,
                refusal.into_answer(function, context.schema.is_141()),
            )?,
        },
    };
    Ok(([(header::CONTENT_TYPE, Version::Soap11.content_type())], body).into_response())
}

async fn execute(context: &Context, function: Function, message: RpcMessage) -> Result<Answer> {
    if function == Function::GetCap {
        return capabilities::of_store(context, message.part("OptionsIn")).await;
    }
    let call = Call::read(context, function, message).await?;
    match function {
        Function::AddToStore => add::add(context, call).await,
        Function::UpdateInStore => update::update(context, call).await,
        Function::DeleteFromStore => delete::delete(context, call).await,
        _ => get::get(context, call).await,
    }
}

fn with_answer(
    reply: RpcMessage,
    function: Function,
    Answer { code, document, message }: Answer,
) -> wellgate_resource::Result<String> {
    let reply = reply.short("Result", code);
    let part = match function {
        Function::GetCap => "CapabilitiesOut",
        Function::GetFromStore => "XMLout",
        _ => {
            return Ok(reply
                .string("SuppMsgOut", message)
                .into_envelope()
                .into_element()
                .to_document());
        }
    };
    reply::envelope(reply.string(part, "").string("SuppMsgOut", message), part, &document)
}

fn fault(context: &Context, error: &Error) -> Response {
    let is_clients = error.kind.blame() == "client";
    let code = if is_clients { wellgate_soap::Code::Sender } else { wellgate_soap::Code::Receiver };
    let mut fault = Fault::new(code, error.to_string());
    fault.detail.push(problem_element(context, REPOSITORY, error));
    let status = if error.kind == ErrorKind::Invalid {
        StatusCode::INTERNAL_SERVER_ERROR
    } else {
        status_of(error.kind)
    };
    let allow =
        (error.kind == ErrorKind::NotAllowed).then_some([(header::ALLOW, "GET, HEAD, POST")]);
    let body = xml_body(&fault.into_envelope(Version::Soap11).into_element());
    (status, allow, [(header::CONTENT_TYPE, Version::Soap11.content_type())], body).into_response()
}
