//! Reads an HTTP reply as the answer to a STORE call.

use http::{StatusCode, header};
use wellgate_resource::{Effects, Error, ErrorKind, Result, Setting};
use wellgate_soap::{Envelope, Fault, RpcMessage};

use super::{
    transport::HttpReply,
    verdict::{is_out_of_memory, kind_by_wording, presentable},
};

/// The parts of a reply, or the error that it stands for. `password` is kept out of that error.
pub(crate) fn read_reply(reply: &HttpReply, password: &[u8]) -> Result<RpcMessage> {
    match reply.status {
        StatusCode::UNAUTHORIZED => {
            return Err(
                ErrorKind::NotSignedIn.error("The store wants a valid user name and password.")
            );
        }
        StatusCode::FORBIDDEN => {
            return Err(ErrorKind::Forbidden.error("The store refused access (HTTP 403)."));
        }
        StatusCode::PAYLOAD_TOO_LARGE => {
            return Err(ErrorKind::TooLarge.error("The store refused the size of the request."));
        }
        _ => {}
    }
    let content_type =
        reply.headers.get(header::CONTENT_TYPE).map_or(&[][..], |value| value.as_bytes());
    let text = wellgate_xml::decode_literally(&reply.body, wellgate_xml::charset_of(content_type));
    let envelope = text.and_then(|text| wellgate_xml::parse_repairing(&text)).map(Envelope::read);
    let failure = match envelope {
        Ok(Ok(envelope)) => match (
            Fault::reason_in(&envelope).map(|reason| fault(reason, password)),
            RpcMessage::read(envelope.body),
        ) {
            (Some(fault), _) => fault,
            (None, Some(message)) if reply.status.is_success() => return Ok(message),
            (None, _) => not_soap(reply, "with no result"),
        },
        Err(error)
            if reply.status.is_success()
                && !content_type.is_empty()
                && !content_type.starts_with(b"text/html") =>
        {
            not_soap(reply, &format!("with unreadable XML: {error}"))
        }
        _ => not_soap(reply, "with a page that is not SOAP"),
    };
    Err(failure)
}

/// A fault's words may tell its kind, but not whether the store had written by then.
fn fault(reason: &str, password: &[u8]) -> Error {
    let words = presentable(reason, password);
    let kind = match is_out_of_memory(reason) {
        true => ErrorKind::TooLarge,
        false => kind_by_wording(&words).unwrap_or(ErrorKind::StoreUnavailable),
    };
    Error {
        effects: Effects::Unknown,
        ..kind.error(format!("The store answered with a fault: {words}"))
    }
}

fn not_soap(reply: &HttpReply, how: &str) -> Error {
    let page = String::from_utf8_lossy(reply.body.get(..4096).unwrap_or(&reply.body));
    // One vendor answers a wrong password with HTTP 500.
    if reply.status == StatusCode::INTERNAL_SERVER_ERROR
        && kind_by_wording(&page) == Some(ErrorKind::NotSignedIn)
    {
        let error =
            ErrorKind::NotSignedIn.error("The store's error page speaks of a failed sign-in.");
        return Error { effects: Effects::Unknown, ..error };
    }
    if reply.status == StatusCode::INTERNAL_SERVER_ERROR && is_out_of_memory(&page) {
        let error =
            ErrorKind::TooLarge.error("The store's error page says that it ran out of memory.");
        return Error { effects: Effects::Unknown, ..error };
    }
    let kind = if reply.status == StatusCode::GATEWAY_TIMEOUT {
        ErrorKind::StoreTooSlow
    } else {
        ErrorKind::StoreUnavailable
    };
    let wrong_place = reply.status.is_redirection() || matches!(reply.status.as_u16(), 404 | 405);
    let hint = if wrong_place {
        format!(" Is {} the address of its STORE endpoint?", Setting::named("upstream"))
    } else {
        String::new()
    };
    Error {
        effects: Effects::Unknown,
        ..kind.error(format!("The store answered HTTP {} {how}.{hint}", reply.status))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(status: u16, content_type: &str, body: &[u8]) -> Result<RpcMessage> {
        let headers = [(header::CONTENT_TYPE, content_type.parse().unwrap())].into_iter().collect();
        read_reply(
            &HttpReply {
                status: StatusCode::from_u16(status).unwrap(),
                headers,
                body: body.to_vec(),
            },
            b"hunter2",
        )
    }

    fn soap(status: u16, body: &str) -> Result<RpcMessage> {
        let envelope = format!(
            "<e:Envelope xmlns:e='http://schemas.xmlsoap.org/soap/envelope/'><e:Body>{body}</e:Body></e:Envelope>"
        );
        read(status, "text/xml", envelope.as_bytes())
    }

    #[test]
    fn every_way_of_writing_a_result_reads_the_same() {
        for body in [
            "<r><Result>1</Result><XMLout>&lt;a>🛢&lt;/a></XMLout></r>",
            "<r><Result href='#id0'/><XMLout href='#id1'/></r><multiRef id='id0'>1</multiRef><multiRef id='id1'>&lt;a>🛢&lt;/a></multiRef>",
            "<r xmlns='urn:other'><XMLout><![CDATA[<a>🛢</a>]]></XMLout><return> 1 </return></r>",
            "<r><Result>1</Result><XMLout>&lt;a>&#xD83D;&#xDEE2;&lt;/a></XMLout><SuppMsgOut/></r>",
            "<r><Result>1</Result><XMLout><a>🛢</a></XMLout></r>",
        ] {
            let reply = soap(200, body).unwrap();
            assert_eq!(
                (reply.return_value(), reply.part("XMLout"), reply.part("SuppMsgOut")),
                ("1", "<a>🛢</a>", ""),
                "{body}"
            );
        }
    }

    #[test]
    fn a_fault_loses_its_stack_trace_and_the_password() {
        let error = soap(
            500,
            "<e:Fault><faultstring>A.B.SoapException: Unable. ---> System.Exception: disk full for hunter2\n  at Store.Get()</faultstring>\
             <detail>at legacy.Engine.run</detail></e:Fault>",
        )
        .unwrap_err();
        assert_eq!(error.kind, ErrorKind::StoreUnavailable);
        assert_eq!(error.message, "The store answered with a fault: disk full for ***");
    }

    #[test]
    fn error_pages_are_told_apart() {
        let kind =
            |status, page: &str| read(status, "text/html", page.as_bytes()).unwrap_err().kind;
        assert_eq!(kind(401, ""), ErrorKind::NotSignedIn);
        assert_eq!(kind(500, "<html><p>Invalid user name or password"), ErrorKind::NotSignedIn);
        assert_eq!(kind(403, ""), ErrorKind::Forbidden);
        assert_eq!(kind(200, "<html>Welcome</html>"), ErrorKind::StoreUnavailable);
        assert_eq!(kind(503, "<html>Down</html>"), ErrorKind::StoreUnavailable);
        assert_eq!(kind(504, ""), ErrorKind::StoreTooSlow);
    }
}
