//! The few sums and soft thresholds that the cues share.

/// A soft threshold: 0 at `none`, 1 at `full`, and in proportion between them. Either may be the larger.
///
/// Decisions go through it, so that two nearly equal pictures get nearly equal answers.
pub fn ramp(value: f64, none: f64, full: f64) -> f64 {
    ((value - none) / (full - none)).clamp(0.0, 1.0)
}

/// The mean of values that each come with a weight, or 0 if they weigh nothing.
pub fn weighted_mean(values: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (value, weight) in values {
        sum += value * weight;
        total += weight;
    }
    if total > 0.0 { sum / total } else { 0.0 }
}

/// The value below which `share` of the weight lies, or 0 if there are no values.
pub fn weighted_quantile(values: impl IntoIterator<Item = (f64, f64)>, share: f64) -> f64 {
    let mut values: Vec<(f64, f64)> = values.into_iter().collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = share * values.iter().map(|(_, weight)| weight).sum::<f64>();
    for &(value, weight) in &values {
        left -= weight;
        if left <= 0.0 {
            return value;
        }
    }
    values.last().map_or(0.0, |&(value, _)| value)
}

/// The index of the highest score, or 0 if there is none.
pub fn highest(scores: &[f64]) -> usize {
    (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0)
}

/// The index of the highest score, with the fraction at which a parabola through it and its neighbours peaks.
pub fn peak(scores: &[f64]) -> f64 {
    let best = highest(scores);
    match scores.get(best.wrapping_sub(1)..best + 2) {
        Some(&[before, top, after]) => {
            best as f64 + (after - before) / (2.0 * (2.0 * top - before - after)).max(f64::MIN_POSITIVE)
        }
        _ => best as f64,
    }
}
