//! `wellgate check`.

use anyhow::{Result, ensure};
use wellgate_resource::Caller;
use wellgate_upstream::Finding;

use super::{announce, printable, store_account, upstream, upstream_settings};
use crate::cli::UpstreamArgs;

pub(crate) async fn check(arguments: &UpstreamArgs, write: bool) -> Result<()> {
    let settings = upstream_settings(arguments)?;
    let url = printable(&settings.url);
    let mut caller = Caller::new("check", uuid::Uuid::new_v4().to_string());
    caller.credentials = store_account(arguments)?;
    let upstream = upstream(settings, arguments.witsml_version)?;
    announce(&format!("Checking {url}\n\n"));
    let diagnosis = upstream.diagnose(caller, write).await;
    for Finding { subject, text, advice, .. } in &diagnosis.findings {
        // Part of the text is the store's, and must not drive the terminal.
        let text = text.replace(char::is_control, " ");
        announce(&format!(
            "{:<7}{subject:<19}{text}\n",
            if advice.is_some() { "FAILED" } else { "ok" }
        ));
        if let Some(advice) = advice {
            announce(&format!("{:<26}{advice}{}\n", "", flags_for(subject)));
        }
    }
    ensure!(diagnosis.findings.iter().all(|finding| finding.advice.is_none()), "the check failed");
    let zone = diagnosis.zone.map(|zone| format!(" --store-zone={zone}")).unwrap_or_default();
    let version = arguments
        .witsml_version
        .map(|schema| format!(" --witsml-version {}", schema.version()))
        .unwrap_or_default();
    announce(&match diagnosis.removal {
        Some(removal) => format!(
            "\nThe scratch well is gone. Use these settings:\n\n  wellgate serve --upstream {url}{version}{zone} --removal {}\n",
            removal.name()
        ),
        None => {
            "\nNothing was written. With --write, a scratch well shows its habits and which --removal works.\n"
                .to_owned()
        }
    });
    Ok(())
}

/// The flags that can mend a failure of `subject`.
fn flags_for(subject: &str) -> &'static str {
    match subject {
        "Reachable" => " See --upstream and --store-proxy.",
        "Sign-in" => " See --store-user, and WELLGATE_STORE_PASSWORD or --store-password-file.",
        _ => "",
    }
}
