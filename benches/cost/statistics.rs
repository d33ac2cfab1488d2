//! Medians, and how far to trust them.

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let values = sorted(values);
    values[values.len() / 2]
}

/// The true median lies between these, 95 times in 100. `None` if there are too few values.
pub fn interval(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let values = sorted(values);
    let (middle, reach) = (values.len() / 2, values.len().isqrt() + 1);
    Some([values[middle.checked_sub(reach)?], *values.get(middle + reach)?])
}

fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values
}
