//! PUT, POST, UPDATE and DELETE. Each becomes one change to one object, or is refused.

mod checks;
mod conditions;
mod plan;

use axum::{
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::TryStreamExt;
use wellgate_door::{Context, Query, is_whole_document, name_parents, validators};
use wellgate_resource::{
    Addition, Detail, Effects, Error, ErrorKind, PartEdit, Result, Selection, Version, Written,
    invalid,
};
use wellgate_witsml::{Address, Axis, Growth, Layout, Object, Path, Position, dialect};

use wellgate_xml::Element;

pub(crate) use self::plan::Method;
use self::{
    checks::{keeps_rows, require_addresses_hold, require_same_columns},
    conditions::WriteConditions,
    plan::{Step, enclose, given_uid, plan},
};
use crate::{
    infoset::{FullName, Item},
    mapping::{ROWS, Role, bound_at, local, to_item, to_object},
    media_types::PLAIN,
    route::ROUTE,
    target::Target,
    version::covering_now,
};

pub(crate) async fn write(
    context: &Context,
    method: Method,
    target: Target,
    source: Item,
    headers: &HeaderMap,
) -> Result<Response> {
    let Some(step) = plan(context, method, &target, source).await? else {
        return Ok(StatusCode::OK.into_response());
    };
    let conditions = WriteConditions::read(context, headers, &target, step.address()).await?;
    let (written, mut source) = match step {
        Step::Delete(address) => return delete_object(address, None, conditions).await,
        Step::Create(address, source) => {
            (create(&address, source, &conditions).await?, Item::default())
        }
        Step::Merge(address, mut source) if method == Method::Post && target.is_in_rows() => {
            let row = source.find(&target.steps).and_then(|rows| rows.children.pop());
            return post_row(address, target, row.unwrap_or_default(), conditions).await;
        }
        Step::Merge(address, source) => {
            (merge_or_create(method, &target, &address, &source, &conditions).await?, source)
        }
    };

    let Written { address, created, stored: Some((object, own)), .. } = written else {
        return Ok(StatusCode::OK.into_response());
    };
    let is_own = target.object.as_ref() == Some(&address);
    // The write is done, so a failure to read must not make it look undone.
    let version = match (method, is_own) {
        (Method::Post, false) => covering_now(&context.session, &address, &own).await.ok(),
        (Method::Post, true) => Some(own),
        // The tag of an object further down is not good for the target.
        (_, false) => None,
        _ if target.steps.is_empty() => covering_now(&context.session, &address, &own).await.ok(),
        _ => Some(own),
    };
    let validators = version.as_ref().map(validators);
    if method != Method::Post {
        let status = if created && is_own { StatusCode::CREATED } else { StatusCode::OK };
        return Ok((status, validators, ()).into_response());
    }
    let (mut whole, mut new) = (to_item(&address, object)?, Target::at(address));
    if is_own {
        let posted = source.find(&target.steps).and_then(|parent| parent.children.pop());
        let name = whole
            .find(&target.steps)
            .zip(posted)
            .and_then(|(parent, posted)| name_in(parent, &posted));
        new.steps = target.steps.into_iter().chain(name).collect();
    }
    let item = whole.find(&new.steps).map(std::mem::take).unwrap_or_else(|| Item::new(new.name()));
    Ok((validators, created_response(context, &new, &item)).into_response())
}

/// The name that a posted element has got: by its uid, or else as the last of its list.
fn name_in(parent: &Item, posted: &Item) -> Option<FullName> {
    let uid = given_uid(posted).or(posted.name.id.as_deref());
    let mut list =
        parent.children.iter().map(|child| &child.name).filter(|own| own.name == posted.name.name);
    list.clone().find(|own| own.id.as_deref() == uid).or(list.next_back()).cloned()
}

pub(crate) async fn delete(
    context: &Context,
    target: Target,
    query: &Query,
    headers: &HeaderMap,
) -> Result<Response> {
    query.require_known(if target.steps.is_empty() { &["cascade"] } else { &[] })?;
    let address =
        target.object.clone().ok_or_else(|| invalid("The repository cannot be deleted."))?;
    let conditions = WriteConditions::read(context, headers, &target, &address).await?;
    let Some((last, way)) = target.steps.split_last() else {
        return delete_object(address, query.flag("cascade")?, conditions).await;
    };
    let parent = Target { steps: way.to_vec(), ..target.clone() };
    let source =
        enclose(&address, way, Item { deletes: vec![last.clone()], ..Item::new(parent.name()) });
    merge(&address, source, target.clone(), target.steps.len(), &conditions).await?;
    Ok(StatusCode::OK.into_response())
}

async fn delete_object(
    address: Address,
    cascade: Option<bool>,
    conditions: WriteConditions,
) -> Result<Response> {
    let session = &conditions.context.session;
    session.delete(address, session.cascades(cascade), conditions.of_object).await?;
    Ok(StatusCode::OK.into_response())
}

async fn merge_or_create(
    method: Method,
    target: &Target,
    address: &Address,
    source: &Item,
    conditions: &WriteConditions,
) -> Result<Written> {
    // A PUT may make its target, but not that one's parent.
    let depth = target.steps.len().saturating_sub(usize::from(method == Method::Put));
    let is_own = target.object.as_ref() == Some(address);
    let may_create = !is_own || (method == Method::Put && target.steps.is_empty());
    match merge(address, source.clone(), target.clone(), depth, conditions).await {
        Err(error) if error.kind == ErrorKind::NotFound && may_create => {
            create(address, source.clone(), conditions).await
        }
        written => written,
    }
}

/// Merges `source` into a stored object, which must have the first `depth` steps of `target`.
async fn merge(
    address: &Address,
    mut source: Item,
    target: Target,
    depth: usize,
    conditions: &WriteConditions,
) -> Result<Written> {
    let WriteConditions { context, of_object, of_element } = conditions;
    let (own, parser, of_element) = (address.clone(), context.parser(), *of_element);
    let with_rows = names_rows(&source);
    let one_index = rows_at_one_index(context, address, &source).await?;
    let is_whole = is_whole_document(|name| {
        source.children.iter().any(|child| local(&child.name.name) == name)
    });
    let change = Box::new(move |stored: Object| {
        let (address, mut steps) = (stored.address()?, target.steps.clone());
        let has_rows = own.kind().growth() == Growth::Rows && with_rows;
        if has_rows {
            respell_rows(&stored, &mut source, &mut steps)?;
        }
        let mut item = to_item(&own, stored.clone())?;
        let required = Target { steps: steps.iter().take(depth).cloned().collect(), ..target };
        item.find(&required.steps).ok_or_else(|| required.missing())?;
        of_element.allow(item.find(&steps).is_some())?;
        require_addresses_hold(&item, &source, Role::Shaped(own.kind().shape()))?;
        let keeps_rows = has_rows && keeps_rows(&item, &source);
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
    let detail = if with_rows { Detail::Everything } else { Detail::Header };
    if is_whole {
        return session.edit(address, detail, change, of_object.clone()).await;
    }
    let mut edit = PartEdit::new(detail, change);
    edit.selection = one_index.unwrap_or(edit.selection);
    session.edit_part(address, edit, of_object.clone()).await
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

async fn create(address: &Address, source: Item, conditions: &WriteConditions) -> Result<Written> {
    let context = &conditions.context;
    conditions.of_object.allow_write(None)?;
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
    address: Address,
    mut target: Target,
    mut row: Item,
    conditions: WriteConditions,
) -> Result<Response> {
    let WriteConditions { ref context, of_object, of_element } = conditions;
    of_element.allow(true)?;
    let data = Element::new("", dialect::ROW).with_text(&row.text);
    context
        .session
        .append(address.clone(), Box::new(|_| Ok(Addition::Elements(vec![data]))), of_object)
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
        Some(layout.row(0, layout.line_from_xml(row.text.as_str()))?.key)
    };
    row.name.id = key.map(|key| layout.axis().text(key));
    let index = key.map(|key| bound_at(layout.axis(), key));
    let selection =
        Selection { start: index.clone(), end: index, limit: Some(1), ..Selection::default() };
    // A store may hide a row that has no values.
    if let Some(rows) = context.session.read(address, selection).await?.rows
        && let Some(stored) = rows.pages.try_concat().await?.pop()
    {
        row.text = layout.line_in_xml(&stored.line).into_owned();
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
