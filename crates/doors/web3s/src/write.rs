//! PUT, POST, UPDATE and DELETE. Each becomes one change to one object, or is refused.

mod checks;
mod plan;

use axum::{
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::TryStreamExt;
use wellgate_door::{Context, Query, name_parents, validators};
use wellgate_resource::{
    Addition, Conditions, Detail, Effects, Error, ErrorKind, Result, Selection, Version, Written,
    invalid,
};
use wellgate_witsml::{Address, Axis, Growth, Layout, Object, Path, Position, dialect};

use wellgate_xml::Element;

pub(crate) use self::plan::Method;
use self::{
    checks::{keeps_rows, require_next_positions, require_same_columns},
    plan::{Step, enclose, plan},
};
use crate::{
    infoset::{FullName, Item},
    mapping::bound_at,
    mapping::{ROWS, local, to_item, to_object},
    media_types::PLAIN,
    route::ROUTE,
    target::Target,
    version::{below, conditions, covering},
};

pub(crate) async fn write(
    context: &Context,
    method: Method,
    target: Target,
    source: Item,
    headers: &HeaderMap,
) -> Result<Response> {
    let posted = source.name.name.clone();
    let (address, mut source) = match plan(context, method, &target, source).await? {
        None => return Ok(StatusCode::OK.into_response()),
        Some(Step::Merge(address, source)) => (address, source),
        Some(Step::Delete(address)) => {
            return delete(context, Target::at(address), &Query::default(), headers).await;
        }
    };
    let conditions = conditions(context, headers, &address).await?;
    let is_own = target.object.as_ref() == Some(&address);
    if method == Method::Post && target.is_in_rows() {
        let row =
            source.find(&target.steps).and_then(|rows| rows.children.pop()).unwrap_or_default();
        return post_row(context, address, target, row, conditions).await;
    }
    // A PUT may make its target, but not that one's parent.
    let depth = if method == Method::Put {
        target.steps.len().saturating_sub(1)
    } else {
        target.steps.len()
    };
    let required =
        Target { steps: target.steps.iter().take(depth).cloned().collect(), ..target.clone() };
    let may_create = !is_own || (method == Method::Put && target.steps.is_empty());
    let written = match merge(context, &address, source.clone(), required, conditions.clone()).await
    {
        Err(error) if error.kind == ErrorKind::NotFound && may_create => {
            create(context, &address, source.clone(), &conditions).await?
        }
        written => written?,
    };

    let Written { address, created, stored: Some((object, own)), .. } = written else {
        return Ok(StatusCode::OK.into_response());
    };
    let is_whole = !is_own || target.steps.is_empty() && method != Method::Post;
    let version = if is_whole {
        covering(&address, &own, &below(context, &address, &[]).await.unwrap_or_default())
    } else {
        own
    };
    if method != Method::Post {
        let status = if created && is_own { StatusCode::CREATED } else { StatusCode::OK };
        // The tag of an object further down is not good for the target.
        return Ok((status, is_own.then(|| validators(&version)), ()).into_response());
    }
    let (mut whole, mut new) = (to_item(&address, object)?, Target::at(address));
    if is_own {
        let id = source
            .find(&target.steps)
            .and_then(|parent| parent.children.pop())
            .map(|child| child.name)
            .filter(|name| !name.is_new());
        let last = whole
            .find(&target.steps)
            .and_then(|parent| parent.children.iter().rfind(|child| child.name.name == posted));
        new.steps =
            target.steps.into_iter().chain(id.or(last.map(|last| last.name.clone()))).collect();
    }
    let item = whole.find(&new.steps).map(std::mem::take).unwrap_or_else(|| Item::new(new.name()));
    Ok((validators(&version), created_response(context, &new, &item)).into_response())
}

pub(crate) async fn delete(
    context: &Context,
    mut target: Target,
    query: &Query,
    headers: &HeaderMap,
) -> Result<Response> {
    query.require_known(if target.steps.is_empty() { &["cascade"] } else { &[] })?;
    let address =
        target.object.clone().ok_or_else(|| invalid("The repository cannot be deleted."))?;
    let (conditions, required) = (conditions(context, headers, &address).await?, target.clone());
    match target.steps.pop() {
        None => {
            context
                .session
                .delete(address, query.flag("cascade")?.unwrap_or(false), conditions)
                .await?
        }
        Some(last) => {
            let source = enclose(
                &address,
                &target.steps,
                Item { deletes: vec![last], ..Item::new(target.name()) },
            );
            merge(context, &address, source, required, conditions).await?;
        }
    }
    Ok(StatusCode::OK.into_response())
}

/// Merges `source` into a stored object, which must have the element `required`.
async fn merge(
    context: &Context,
    address: &Address,
    mut source: Item,
    required: Target,
    conditions: Conditions,
) -> Result<Written> {
    let (own, parser) = (address.clone(), context.parser());
    let with_rows = names_rows(&source);
    let one_index = rows_at_one_index(context, address, &source).await?;
    let change = Box::new(move |stored: Object| {
        let (address, mut steps) = (stored.address()?, required.steps.clone());
        if own.kind().growth() == Growth::Rows && with_rows {
            respell_rows(&stored, &mut source, &mut steps)?;
        }
        let mut item = to_item(&own, stored.clone())?;
        item.find(&steps).ok_or_else(|| required.missing())?;
        require_next_positions(&item, &source)?;
        let keeps_rows =
            with_rows && own.kind().growth() == Growth::Rows && keeps_rows(&item, &source);
        item.merge(source);
        let mut object = to_object(own.kind(), item, with_rows, parser)?;
        if keeps_rows {
            require_same_columns(&stored, &object)?;
        }
        object.require_whole_measures(Some(&stored))?;
        address.stamp(&mut object.element);
        Ok(object)
    });
    let (session, address) = (&context.session, address.clone());
    match one_index {
        Some(rows) => session.edit_series(address, rows, change, conditions).await,
        None if with_rows => session.edit(address, Detail::Everything, change, conditions).await,
        None => session.edit(address, Detail::Header, change, conditions).await,
    }
}

/// The rows at one index of a log, if `source` names one row there and nothing else.
async fn rows_at_one_index(
    context: &Context,
    address: &Address,
    source: &Item,
) -> Result<Option<Selection>> {
    let ([rows], [], Growth::Rows) =
        (&source.children[..], &source.deletes[..], address.kind().growth())
    else {
        return Ok(None);
    };
    let name = match (&rows.children[..], &rows.deletes[..]) {
        _ if local(&rows.name.name) != ROWS => return Ok(None),
        ([row], []) => &row.name,
        ([], [name]) => name,
        _ => return Ok(None),
    };
    let header = context.session.read(address.clone(), Selection::of(Detail::NoRows)).await?;
    let axis = Axis::of(&header.object.element);
    let key = name.id.as_deref().and_then(|id| Position::parse(axis, id).ok()?.key());
    let index = key.map(|key| bound_at(axis, key));
    Ok(index.map(|index| Selection {
        start: Some(index.clone()),
        end: Some(index),
        ..Selection::default()
    }))
}

async fn create(
    context: &Context,
    address: &Address,
    source: Item,
    conditions: &Conditions,
) -> Result<Written> {
    conditions.allow_write(None)?;
    let with_rows = names_rows(&source);
    let mut object = to_object(address.kind(), source, with_rows, context.parser())?;
    address.stamp(&mut object.element);
    object.require_whole_measures(None)?;
    if let Some(parent) = address.parent() {
        name_parents(&context.session, &parent, &mut object).await?;
    }
    context
        .session
        .create(
            address.parent().map_or(Path::Root, Path::Object),
            Object::from_client(object.kind, object.element)?,
        )
        .await
}

/// A new row is appended, so that the others need not be read.
async fn post_row(
    context: &Context,
    address: Address,
    mut target: Target,
    mut row: Item,
    conditions: Conditions,
) -> Result<Response> {
    let data = Element::new("", dialect::ROW).with_text(&row.text);
    context
        .session
        .append(address.clone(), Box::new(|_| Ok(Addition::Elements(vec![data]))), conditions)
        .await?;
    let version = read_back(context, address, &mut row)
        .await
        .map_err(|error| Error { effects: Effects::Partial, ..error })?;
    target.steps.push(row.name.clone());
    Ok((validators(&version), created_response(context, &target, &row)).into_response())
}

/// Gives a row that has been appended its ID and the store's spelling. Returns the log's version.
async fn read_back(context: &Context, address: Address, row: &mut Item) -> Result<Version> {
    let header = context.session.read(address.clone(), Selection::of(Detail::NoRows)).await?;
    let layout = Layout::of_log(&header.object.element)?;
    let key = if layout.step().is_some() {
        layout.extent(&header.object.element)[1]
    } else {
        Some(layout.row(0, row.text.as_str())?.key)
    };
    row.name.id = key.map(|key| layout.axis().text(key));
    let index = key.map(|key| bound_at(layout.axis(), key));
    let selection =
        Selection { start: index.clone(), end: index, limit: Some(1), ..Selection::default() };
    // A store may hide a row that has no values.
    if let Some(rows) = context.session.read(address, selection).await?.rows
        && let Some(stored) = rows.pages.try_concat().await?.pop()
    {
        row.text = stored.line.into();
    }
    Ok(header.version)
}

fn created_response(context: &Context, target: &Target, item: &Item) -> Response {
    (
        StatusCode::CREATED,
        [(header::LOCATION, context.url(ROUTE, target)), (header::CONTENT_TYPE, PLAIN.to_owned())],
        item.to_xml(),
    )
        .into_response()
}

fn names_rows(source: &Item) -> bool {
    let changes = source.children.iter().filter(|child| !child.is_empty());
    changes.map(|child| &child.name).chain(&source.deletes).any(|name| local(&name.name) == ROWS)
}

/// Spells the IDs of a log's rows as a GET does, so that `2.50` finds the row `2.5`.
fn respell_rows(log: &Object, source: &mut Item, steps: &mut [FullName]) -> Result<()> {
    let axis = Layout::of_log(&log.element)?.axis();
    let rows = source.children.iter_mut().filter(|child| local(&child.name.name) == ROWS);
    let names = rows.flat_map(|rows| {
        rows.children.iter_mut().map(|row| &mut row.name).chain(&mut rows.deletes)
    });
    for id in names.chain(steps.iter_mut().skip(1)).filter_map(|name| name.id.as_mut()) {
        Position::parse(axis, id).into_iter().for_each(|place| *id = place.text(axis));
    }
    Ok(())
}
