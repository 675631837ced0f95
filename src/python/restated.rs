//! Options written into problem text, since a link to the playground holds only a few beside it.

use crate::language::Model;
use crate::problem::{Error, PerFunction};
use crate::spec::{Changes, Spec};

/// The text that says what `text` and `changes` say together. None if it cannot.
pub fn restated(text: &str, changes: Changes) -> Result<Option<String>, Error> {
    let model = Model::parse(text)?;
    let (own, places) = (model.spec(), model.places());
    let wanted = own.clone().with(changes)?;

    let (mut edits, mut lines) = (Vec::new(), Vec::new());
    for ((place, before), start) in places.starts.iter().zip(&own.start).zip(&wanted.start) {
        edits.extend(place.filter(|_| before != start).map(|place| (place, format!("{start:?}"))));
    }
    let steps = |spec: &Spec| {
        let each = spec.max_step.0.iter().map(|step| step.is_finite().then_some(*step));
        PerFunction::Each(each.collect())
    };
    for (keyword, place, before, after) in [
        ("lipschitz", places.lipschitz, &own.lipschitz, &wanted.lipschitz),
        ("smoothness", places.smoothness, &own.smoothness, &wanted.smoothness),
        ("noise", places.noise, &own.noise, &wanted.noise),
        ("drift", None, &own.drift, &wanted.drift),
        ("maxStep", None, &steps(own), &steps(&wanted)),
    ] {
        let Some(values) = listed(after).filter(|_| before != after) else { continue };
        match place {
            Some(place) => edits.push((place, values)),
            None => lines.push(format!("{keyword} {values}")),
        }
    }
    lines.extend((wanted.track && !own.track).then(|| "track".to_owned()));

    let mut units: Vec<u16> = text.encode_utf16().collect();
    edits.sort_by_key(|(place, _)| place.start);
    for (place, values) in edits.iter().rev() {
        units.splice(place.start..place.end, values.encode_utf16());
    }
    lines.insert(0, String::from_utf16_lossy(&units).trim_end().to_owned());
    let written = lines.join("\n");

    // The parser has the last word, so that no link opens another run.
    let is_same = |read: Model| {
        Spec { known_text: wanted.known_text.clone(), ..read.spec().clone() } == wanted
    };
    Ok(Model::parse(&written).is_ok_and(is_same).then_some(written))
}

fn listed(values: &PerFunction) -> Option<String> {
    let entry = |value: &Option<f64>| value.map_or("?".to_owned(), |value| format!("{value:?}"));
    match values {
        PerFunction::All(value) => Some(format!("{value:?}")),
        PerFunction::Each(values) => Some(values.iter().map(entry).collect::<Vec<_>>().join(", ")),
        PerFunction::Unknown | PerFunction::ByVariable(_) => None,
    }
}
