//! A stored log's header, and how an index has to be written for it.

use futures_util::TryStreamExt;
use jiff::{Timestamp, tz::TimeZone};
use wellgate_door::{Context, Zones};
use wellgate_resource::{Selection, Setting};
use wellgate_witsml::{Address, Layout, Object, excerpt};

use crate::{
    code::{Code, Result},
    range::Range,
};

pub(crate) struct StoredLog {
    pub(crate) header: Object,
    pub(crate) layout: Layout,
    pub(crate) clock: Clock,
}

/// How the rows of a log write their times.
#[derive(Clone, Default)]
pub(crate) enum Clock {
    /// With a zone, as in 1.4.1.1; or there are none.
    #[default]
    Zoned,
    /// Without one. They are in this zone, if that is known.
    Local(Option<TimeZone>),
}

impl StoredLog {
    pub(crate) async fn read(context: &Context, address: &Address) -> Result<Self> {
        let first = Selection { limit: Some(1), ..Selection::default() };
        let mut series = context.session.read_series(address.clone(), first).await?;
        let layout = series.log_layout()?;
        let row = series.batches.try_next().await?.and_then(|(_, rows)| rows.into_iter().next());
        let is_local = layout.axis().by_time()
            && row.is_some_and(|row| layout.index_text(&row).parse::<Timestamp>().is_err());
        let mut clock = Clock::Zoned;
        if is_local {
            clock =
                Clock::Local(Zones::default().of(&context.session, address, &series.object).await?);
        }
        Ok(Self { header: series.object, layout, clock })
    }

    /// The ends of `range` as this log's indexes.
    pub(crate) fn selection(&self, range: &Range) -> Result<Selection> {
        let by_time = self.layout.axis().by_time();
        if !range.is_open() && range.is_by_time != by_time {
            return Err(Code::MixedRange
                .because(format!("The log's index is {}.", self.layout.axis().expectation())));
        }
        let [start, end] =
            if by_time { range.texts() } else { range.in_unit(self.layout.index_unit())? };
        let stored = |end: Option<String>| end.map(|end| self.clock.stored(&end)).transpose();
        Ok(Selection { start: stored(start)?, end: stored(end)?, ..Selection::default() })
    }
}

impl Clock {
    /// A client's index as the log has to have it, so that its rows stay on one clock.
    pub(crate) fn stored(&self, index: &str) -> Result<String> {
        match (self, index.parse::<Timestamp>()) {
            (Self::Local(Some(zone)), Ok(instant)) => {
                let local = zone.to_datetime(instant);
                if zone.to_ambiguous_timestamp(local).is_ambiguous() {
                    return Err(Code::CannotHold.because(format!(
                        "The stored times have no zone, and {} is in the hour that their clock shows twice.",
                        excerpt(index)
                    )));
                }
                Ok(local.to_string())
            }
            (Self::Local(None), Ok(_)) => Err(Code::CannotHold.because(format!(
                "The stored times have no zone, so {} cannot be placed among them. A zone comes from {}, or from the well's timeZone.",
                excerpt(index),
                Setting::named("store-zone")
            ))),
            _ => Ok(index.to_owned()),
        }
    }
}

/// A 1.3.1 store keeps a null as it was written, so under another `nullValue` it would be a value.
pub(crate) fn require_same_nulls(before: &Object, after: &Object) -> Result<()> {
    let (Ok(old), Ok(new)) = (Layout::of_log(&before.element), Layout::of_log(&after.element))
    else {
        return Ok(());
    };
    if old.extent(&before.element) == [None, None] {
        return Ok(());
    }
    for curve in old.curves() {
        if let Some((null, now)) = curve.null.as_deref().zip(new.curve(&curve.mnemonic))
            && !now.is_null(null)
        {
            return Err(Code::CannotHold.because(format!(
                "The nullValue of {} cannot be changed, since its stored nulls would become values.",
                excerpt(&curve.mnemonic)
            )));
        }
    }
    Ok(())
}
