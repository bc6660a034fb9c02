//! What doors share when they create objects.

use std::collections::HashSet;
use wellgate_resource::{Entry, Error, ErrorKind, Result, Selection, Session, Written};
use wellgate_witsml::{Address, Draft, Kind, Object, Path};

/// An object that could not be created.
#[derive(Debug)]
pub struct Refused {
    /// Its type.
    pub kind: Kind,
    /// Its name, or else its uid.
    pub name: String,
    /// Why.
    pub error: Error,
}

/// Creates objects in `within`. It fails as a whole only if the first shows that none can succeed.
pub async fn create_each(
    session: &Session,
    within: &Path,
    drafts: Vec<Draft>,
) -> Result<Vec<std::result::Result<Entry, Refused>>> {
    let (mut results, mut fatal) = (Vec::new(), None::<ErrorKind>);
    let mut earlier = HashSet::new();
    for draft in drafts {
        let path = draft.object.address().map(|address| address.to_string());
        let (kind, element) = (draft.object.kind, &draft.object.element);
        let name =
            element.value("name").or(element.attribute("uid")).unwrap_or_default().to_owned();
        let summary = element.shell().with_children(element.child("name").cloned());
        let outcome = match fatal {
            Some(kind) => {
                Err(kind.error("This object was not tried, because of the failure before it."))
            }
            // A composite document brings its own parents, and not only members of a collection.
            None if is_in_one_of(&draft.object, &earlier) => {
                session.create(Path::Root, draft).await
            }
            None => session.create(within.clone(), draft).await,
        };
        // What could not be created here is no way into another place.
        earlier.extend(path.ok().filter(|_| may_hold(&outcome)));
        results.push(match outcome {
            Ok(written) => Ok(Entry::new(
                written.address,
                written.stored.map_or(summary, |(stored, _)| stored.element),
            )),
            Err(error)
                if results.is_empty()
                    && matches!(error.kind, ErrorKind::NotSignedIn | ErrorKind::NotAllowed) =>
            {
                return Err(error);
            }
            Err(error) => {
                fatal = error.kind.is_transient().then_some(error.kind);
                Err(Refused { kind, name, error })
            }
        });
    }
    Ok(results)
}

fn may_hold(outcome: &Result<Written>) -> bool {
    outcome.as_ref().err().is_none_or(|error| error.kind == ErrorKind::Exists)
}

fn is_in_one_of(object: &Object, paths: &HashSet<String>) -> bool {
    let parent = object.address().ok().and_then(|address| address.parent());
    parent.is_some_and(|parent| paths.contains(&parent.to_string()))
}

/// Gives a new object the names of the well and wellbore above it, which the schema demands, where
/// it lacks them. `holder` is its parent.
pub async fn name_parents(session: &Session, holder: &Address, object: &mut Object) -> Result<()> {
    let holders = holder.ancestors().into_iter().chain([holder.clone()]);
    for (holder, label) in holders.zip(["nameWell", "nameWellbore"]).collect::<Vec<_>>() {
        if object.kind.shape().child(label).is_some() && object.element.value(label).is_none() {
            let holder = session.read(holder, Selection::default()).await?.object.element;
            let name = holder.value("name").map(|name| holder.new_child(label).with_text(name));
            object.kind.shape().put(&mut object.element, label, name);
        }
    }
    Ok(())
}
