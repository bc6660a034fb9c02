//! GET and HEAD.

use std::cmp::Ordering;

use axum::{
    http::{HeaderMap, HeaderName, StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::TryStreamExt;
use hyper::ext::ReasonPhrase;
use wellgate_door::{
    Context, Page, Query, accepts_by_name, conditions_for, preferred, problem_response_with,
    validators,
};
use wellgate_resource::{Detail, Entry, ErrorKind, Listing, Reading, Result, Selection, Version};
use wellgate_witsml::{Address, Collection, Growth, Layout, Position};

use crate::{
    infoset::{FullName, Item, Rest},
    mapping::{ROWS, Role, bound_at, local, name, object_name, row_items, to_item},
    media_types::{PAGED, PLAIN},
    route::ROUTE,
    target::Target,
    version::{below, covering},
};

const SORT: &str = "com.live.web3s.sort";

/// The most children of one element on one page.
const PAGE_SIZE: usize = 500;

/// The most in an answer that leaves nothing out.
const MAX_OBJECTS: usize = 50;
const MAX_ELEMENTS: usize = 50_000;

/// One answer in the making.
struct Reader<'a> {
    context: &'a Context,
    /// Whether it may leave things out, and say where they are.
    is_paged: bool,
    /// The names to sort by, among those that exist.
    keys: Vec<&'static str>,
    /// The place in a log that the rows are to follow.
    after: Option<&'a str>,
    objects: usize,
    elements: usize,
}

pub(crate) async fn get(
    context: &Context,
    target: &Target,
    query: &Query,
    headers: &HeaderMap,
) -> Result<Response> {
    query.require_known(&[SORT, "page", "after"])?;
    let (page, after) = (query.page()?, query.single("after")?);
    let takes_plain =
        preferred(headers, &[()], |()| &["application/web3s+xml", "application/xml", "text/xml"])
            .is_some();
    // A client need send no Accept to the address of a page.
    let is_paged = accepts_by_name(headers, PAGED) || page.is_some() || after.is_some();
    if !is_paged && !takes_plain {
        return Err(
            ErrorKind::NotAcceptable.error(format!("An element can be had as {PLAIN} or {PAGED}."))
        );
    }
    let keys = sort_keys(context, target, query.single(SORT)?.unwrap_or_default());
    let mut reader = Reader { context, is_paged, keys, after, objects: 0, elements: 0 };
    let (mut item, version) = match reader.element(target, true).await {
        Err(error) if error.kind == ErrorKind::TooLarge => {
            let mut response =
                problem_response_with(StatusCode::NETWORK_AUTHENTICATION_REQUIRED, context, &error);
            response.extensions_mut().insert(ReasonPhrase::from_static(b"Response Too Large"));
            return Ok(response);
        }
        read => read?,
    };
    if let Some(version) = &version {
        let (tag, hash) = version.tag.split_once('.').unwrap_or((&version.tag, ""));
        if !conditions_for(headers, Some(hash))?
            .wants_read(&Version { tag: tag.to_owned(), ..*version })?
        {
            return Ok((StatusCode::NOT_MODIFIED, validators(version)).into_response());
        }
    }
    if is_paged {
        paginate(&mut item, &context.url(ROUTE, target), query, page.map_or(1, |page| page.page));
    }
    let sorted: Vec<String> = reader.keys.iter().map(|key| name(key, None).name).collect();
    let sorted =
        (!sorted.is_empty()).then(|| [(HeaderName::from_static("web3ssorted"), sorted.join(", "))]);
    let content_type =
        if item.any(&|item| item.rest != Rest::None) || !takes_plain { PAGED } else { PLAIN };
    Ok((
        sorted,
        version.as_ref().map(validators),
        [(header::CONTENT_TYPE, content_type)],
        item.to_xml(),
    )
        .into_response())
}

impl Reader<'_> {
    /// An element, and its version if that is wanted.
    async fn element(
        &mut self,
        target: &Target,
        wants_version: bool,
    ) -> Result<(Item, Option<Version>)> {
        let Some(address) = &target.object else {
            let mut entries = Vec::new();
            for kind in self.context.schema.kinds().filter(|kind| kind.parent().is_none()) {
                let listing = Listing::Members(Collection { kind, parent: None });
                match self.context.session.list(listing, self.keys.clone()).await {
                    // Few stores have the types that belong to no well.
                    Err(error) if error.kind == ErrorKind::Unsupported && !kind.is_container() => {}
                    listed => entries.extend(listed?),
                }
            }
            return Ok((
                Item { children: self.child_objects(entries).await?, ..Item::new(target.name()) },
                None,
            ));
        };
        let (mut whole, version, steps) = self.object(address, target).await?;
        let mut item = std::mem::take(whole.find(&steps).ok_or_else(|| target.missing())?);
        self.count(0, item.size())?;
        self.sort(&mut item.children, |child, key| {
            let value = child.children.iter().find(|own| local(&own.name.name) == key);
            value.map(|value| value.children.first().unwrap_or(value).text.as_str())
        });
        if !steps.is_empty() {
            return Ok((
                item,
                Some(Version { tag: version.tag.replace(Version::PART, ""), ..version }),
            ));
        }
        let session = &self.context.session;
        let mut entries = below(session, address, &self.keys).await?;
        if !self.is_paged && entries.len() > MAX_OBJECTS {
            self.count(entries.len(), 0)?;
        }
        let version = match wants_version {
            true => Some(covering(session, address, &version, &entries).await?),
            false => None,
        };
        entries.retain(|entry| entry.address.uids().len() == address.uids().len() + 1);
        item.children.extend(self.child_objects(entries).await?);
        Ok((item, version))
    }

    /// An object with those of a log's rows that the target needs, and the steps to the target in it.
    async fn object(
        &self,
        address: &Address,
        target: &Target,
    ) -> Result<(Item, Version, Vec<FullName>)> {
        let (session, mut steps) = (&self.context.session, target.steps.clone());
        if address.kind().growth() != Growth::Rows || !(steps.is_empty() || target.is_in_rows()) {
            let detail = if address.kind().growth() == Growth::Rows {
                Detail::Header
            } else {
                Detail::Everything
            };
            let Reading { object, version, .. } =
                session.read(address.clone(), Selection::of(detail)).await?;
            return Ok((to_item(address, object)?, version, steps));
        }
        let (wanted, mut from) =
            (steps.get_mut(1).and_then(|row| row.id.as_mut()), Position::default());
        let mut selection = Selection {
            limit: Some(if self.is_paged { PAGE_SIZE + 1 } else { MAX_ELEMENTS }),
            ..Selection::default()
        };
        if let Some(place) = wanted.as_deref().map(String::as_str).or(self.after) {
            let axis = Layout::of_log(
                &session.read(address.clone(), Selection::of(Detail::NoRows)).await?.object.element,
            )?
            .axis();
            let place = Position::parse(axis, place).map_err(|_| target.missing())?;
            selection.start = place.key().map(|key| bound_at(axis, key));
            match wanted {
                Some(id) => {
                    (*id, selection.end, selection.limit) =
                        (place.text(axis), selection.start.clone(), None)
                }
                None => {
                    (from, selection.limit) = (
                        place,
                        selection.limit.map(|limit| limit.saturating_add(place.rows_at_key())),
                    )
                }
            }
        }
        let Reading { object, version, rows } = session.read(address.clone(), selection).await?;
        let mut item = to_item(address, object)?;
        if let Some((data, rows)) = item.find(&[name(ROWS, None)]).zip(rows) {
            let all = row_items(&rows.layout, rows.pages.try_concat().await?);
            data.children = all.filter(|(place, _)| *place > from).map(|(_, row)| row).collect();
            if self.is_paged && steps.len() < 2 && data.children.len() > PAGE_SIZE {
                data.children.truncate(PAGE_SIZE);
                let url = self.context.url(
                    ROUTE,
                    Target { steps: vec![data.name.clone()], ..Target::at(address.clone()) },
                );
                let last =
                    data.children.last().and_then(|row| row.name.id.as_deref()).unwrap_or_default();
                data.rest = Rest::Paged(Query::default().link(&url, "after", last));
            }
        }
        Ok((item, version, steps))
    }

    async fn child_objects(&mut self, mut entries: Vec<Entry>) -> Result<Vec<Item>> {
        self.sort(&mut entries, |entry, key| entry.summary.value(key));
        if self.is_paged {
            return Ok(entries
                .iter()
                .map(|entry| Item {
                    rest: Rest::Deferred,
                    ..Item::new(object_name(&entry.address))
                })
                .collect());
        }
        self.count(entries.len(), 0)?;
        let mut items = Vec::new();
        for entry in entries {
            items.push(Box::pin(self.element(&Target::at(entry.address), false)).await?.0);
        }
        Ok(items)
    }

    fn count(&mut self, objects: usize, elements: usize) -> Result<()> {
        (self.objects, self.elements) = (self.objects + objects, self.elements + elements);
        match self.is_paged || (self.objects <= MAX_OBJECTS && self.elements <= MAX_ELEMENTS) {
            true => Ok(()),
            false => Err(ErrorKind::TooLarge.error(format!(
                "The answer would have more than {MAX_OBJECTS} objects or {MAX_ELEMENTS} elements. Accept {PAGED}, or ask for an element further down."
            ))),
        }
    }

    /// Ascending: what lacks the key, then numbers by value, then text.
    fn sort<T>(&self, items: &mut [T], value: impl for<'a> Fn(&'a T, &str) -> Option<&'a str>) {
        let order = |a: Option<&str>, b: Option<&str>| match [a, b]
            .map(|text| text?.trim().parse::<f64>().ok())
        {
            [Some(x), Some(y)] => x.total_cmp(&y),
            [x, y] => (a.is_some(), x.is_none(), a.map(str::to_lowercase)).cmp(&(
                b.is_some(),
                y.is_none(),
                b.map(str::to_lowercase),
            )),
        };
        items.sort_by(|a, b| {
            self.keys.iter().fold(Ordering::Equal, |so_far, key| {
                so_far.then_with(|| order(value(a, key), value(b, key)))
            })
        });
    }
}

/// Those of the names that a recurring child of the target, or an object in it, can have.
fn sort_keys(context: &Context, target: &Target, names: &str) -> Vec<&'static str> {
    let holder = target.object.as_ref().map(Address::kind);
    let objects = context
        .schema
        .kinds()
        .filter(|kind| target.steps.is_empty() && kind.parent() == holder)
        .map(|kind| kind.shape());
    let lists = match target.role() {
        Some(Role::Shaped(shape)) => shape.children.as_slice(),
        _ => &[],
    };
    let shapes = objects.chain(lists.iter().filter(|list| list.recurring));
    let key = |name: &str| {
        shapes
            .clone()
            .find_map(|shape| shape.child(local(name.trim())))
            .filter(|key| key.children.is_empty() && !key.recurring)
    };
    names.split(',').take(8).filter_map(key).map(|key| key.name).collect()
}

/// Keeps one page of the element's children, and the first page of theirs.
fn paginate(item: &mut Item, url: &str, query: &Query, page: usize) {
    if (Page { page, number: PAGE_SIZE }).cut(&mut item.children) {
        item.rest = Rest::Paged(query.link(url, "page", &(page + 1).to_string()));
    }
    for child in item.children.iter_mut().filter(|child| !child.children.is_empty()) {
        paginate(child, &format!("{url}/{}", child.name), &Query::default(), 1);
    }
}
