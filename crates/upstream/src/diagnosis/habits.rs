//! Brings out a store's habits, by writing awkward data to a scratch well as any caller might.

use jiff::tz::Offset;
use wellgate_resource::{Conditions, ErrorKind, IfMissing, Result};
use wellgate_witsml::{Address, Layout, Object, dialect};
use wellgate_xml::Element;

use crate::{
    clock::offset_of,
    plan::bounds::Bounds,
    read::{RowReader, Scope, require},
    session::StoreSession,
    write::{add_scratch_log, add_scratch_well, add_scratch_wellbore, delete, replace},
};

/// What the scratch logs have shown, beyond the habits that the gateway notes for itself.
#[derive(Default)]
pub(super) struct Trial {
    /// The ordinary requests that the store could not be brought to carry out, with the reason.
    pub(super) failures: Vec<String>,
    /// The zone that the store gave to a time without one.
    pub(super) zone: Option<Offset>,
}

pub(super) async fn try_out(store: &StoreSession) -> Result<Trial> {
    if !store.kinds().await?.iter().any(|kind| kind.name() == "log") {
        return Ok(Trial::default());
    }
    let well = add_scratch_well(store).await?;
    let trial = in_well(store, &well).await;
    delete(store, &well, true, &Conditions::default()).await?;
    trial
}

async fn in_well(store: &StoreSession, well: &Address) -> Result<Trial> {
    let wellbore = add_scratch_wellbore(store, well).await?;
    let (by_depth, by_time) = (
        add_scratch_log(store, &wellbore, "measured depth").await?,
        add_scratch_log(store, &wellbore, "date time").await?,
    );
    let awkward = ["1.50,2.5e3,NaN", "2,1000.9143999999999,1", "3,,", "4,1,1"].map(String::from);
    let blanked = ["1.50,,1", "2,1,1", "4,1,"].map(String::from);
    // Dense enough to fill a chunk, and then a long pause.
    let long: Vec<String> =
        (0..600).chain(20_000..20_002).map(|depth| format!("{depth},1,1")).collect();
    let times = ["2024-01-15T12:00:00,1,1", "2024-01-15T12:00:01.123456789,1,1"].map(String::from);
    let people = |names: &'static [&str]| {
        move |log: &mut Element| {
            let data = names
                .iter()
                .fold(log.new_child("customData"), |data, name| data.with_value("person", *name));
            log.take("customData");
            log.push(data);
        }
    };
    let mut trial = Trial::default();
    let mut attempt = async |what: &str, log: &Address, change: &dyn Fn(&mut Element)| {
        let mut object = require(store, log, Scope::Bare).await?.object;
        change(&mut object.element);
        let draft = Object::from_client(object.kind, object.element)?.into();
        // Each is an operation of its own, with its own effects.
        match replace(&store.aside(), log, draft, &Conditions::default(), IfMissing::Fail).await {
            Err(error) if error.kind.is_transient() || error.kind == ErrorKind::Forbidden => {
                return Err(error);
            }
            Err(error) => trial.failures.push(format!("cannot {what}: {}", error.message)),
            Ok(_) => {}
        }
        Ok(())
    };
    attempt("keep awkward numbers", &by_depth, &|log| set_rows(log, &awkward)).await?;
    attempt("blank a cell", &by_depth, &|log| set_rows(log, &blanked)).await?;
    attempt("keep a log with a pause", &by_depth, &|log| set_rows(log, &long)).await?;
    attempt("keep a curve without values", &by_depth, &|log| set_rows(log, &["1,1,".to_owned()]))
        .await?;
    attempt("drop a curve", &by_depth, &|log| {
        log.retain(|curve| curve.value("mnemonic") != Some("B"))
    })
    .await?;
    attempt("keep times", &by_time, &|log| set_rows(log, &times)).await?;
    attempt("set objectGrowing", &by_time, &|log| set(log, "objectGrowing", "false")).await?;
    attempt("set objectGrowing", &by_time, &|log| set(log, "objectGrowing", "true")).await?;
    attempt("keep customData", &by_time, &people(&["Ann", "Bo"])).await?;
    attempt("change customData", &by_time, &people(&["Ann", "Bo", "Cy"])).await?;

    let header = require(store, &by_time, Scope::Bare).await?.object.element;
    let layout = Layout::of_log(&header)?;
    let source = RowReader::new(store, &by_time, &header, layout.clone(), layout.clone());
    trial.zone = source
        .peek(&Bounds::default())
        .await?
        .1
        .first()
        .and_then(|row| offset_of(&layout.index_text(row)));
    Ok(trial)
}

fn set_rows(log: &mut Element, rows: &[String]) {
    let rows: Vec<Element> = rows.iter().map(|row| dialect::new_row(log, None, row)).collect();
    log.push(log.new_child(dialect::TABLE).with_children(rows));
}

fn set(log: &mut Element, name: &str, value: &str) {
    log.take(name);
    log.push(log.new_child(name).with_text(value));
}
