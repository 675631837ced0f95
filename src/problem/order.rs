//! Sorting by a number. The standard sort is compiled anew for every closure, at 5 kB each in a
//! module that visitors wait for; this one is compiled once.

pub trait SortByValue<T> {
    /// Stable, and in the total order of floats.
    fn sort_by_value(&mut self, value: impl Fn(&T) -> f64);
}

impl<T> SortByValue<T> for Vec<T> {
    fn sort_by_value(&mut self, value: impl Fn(&T) -> f64) {
        let ranking = rank(self.iter().map(value).zip(0..).collect());
        let mut items: Vec<Option<T>> = self.drain(..).map(Some).collect();
        self.extend(ranking.into_iter().filter_map(|(_, k)| items[k].take()));
    }
}

#[inline(never)]
fn rank(mut keys: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    keys.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    keys
}
