//! A sparse array that is cheap to copy. Copies share their pages until one of them writes.

use std::sync::Arc;

const WIDTH: usize = 256;

type Page<T> = Option<Arc<[T; WIDTH]>>;

/// Every place holds `T::default()` until it is written.
#[derive(Clone)]
pub struct Paged<T>(Vec<Page<Page<T>>>);

impl<T> Default for Paged<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone + Default> Paged<T> {
    /// `None` stands for the default value too.
    #[inline]
    pub fn get(&self, place: usize) -> Option<&T> {
        let directory = self.0.get(place / (WIDTH * WIDTH))?.as_ref()?;
        Some(&directory[place / WIDTH % WIDTH].as_ref()?[place % WIDTH])
    }

    #[inline]
    pub fn get_mut(&mut self, place: usize) -> &mut T {
        let top = place / (WIDTH * WIDTH);
        if top >= self.0.len() {
            self.0.resize(top + 1, None);
        }
        &mut own(&mut own(&mut self.0[top])[place / WIDTH % WIDTH])[place % WIDTH]
    }

    /// The values that have been written, in order, among some default ones.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        let pages = self.0.iter().flatten().flat_map(|directory| directory.iter().flatten());
        pages.flat_map(|page| page.iter())
    }
}

#[inline]
fn own<T: Clone + Default>(page: &mut Page<T>) -> &mut [T; WIDTH] {
    Arc::make_mut(page.get_or_insert_with(|| Arc::new(std::array::from_fn(|_| T::default()))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_leaves_earlier_copies_as_they_were() {
        let places = [0, 1, 255, 256, 70_000, 9_000_000];
        let mut copies = vec![Paged::<usize>::default()];
        for place in places {
            let mut next = copies[copies.len() - 1].clone();
            *next.get_mut(place) = place + 1;
            copies.push(next);
        }
        for (written, copy) in copies.iter().enumerate() {
            let held: Vec<_> = copy.values().filter(|&&v| v > 0).map(|v| v - 1).collect();
            assert_eq!(held, places[..written]);
            assert!(held.iter().all(|&place| copy.get(place) == Some(&(place + 1))));
        }
    }
}
