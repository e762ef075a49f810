//! Makes a new input from old ones, by the changes that most often upset a parser.

use fastrand::Rng;

/// Numbers at the edges of the types and limits that files use.
const EDGES: [u64; 18] = [
    0,
    1,
    2,
    3,
    7,
    8,
    16,
    64,
    0x7f,
    0x80,
    0xff,
    0x100,
    0x7fff,
    0xffff,
    100_001,
    0x7fff_ffff,
    0xffff_ffff,
    u64::MAX,
];

/// One of `corpus` with a few changes. `words` are pieces of the format's syntax to put in.
pub fn mutated(corpus: &[Vec<u8>], words: &[&str], random: &mut Rng) -> Vec<u8> {
    let mut input = corpus[random.usize(..corpus.len())].clone();
    for _ in 0..1 << random.u8(..3) {
        if input.is_empty() {
            input.push(0);
        }
        let at = busy_place(&input, random);
        // Most formats have offsets, which a change of length breaks all at once, so that is the rarer kind.
        if random.u8(..4) == 0 || (!words.is_empty() && random.bool()) {
            change_length(&mut input, at, corpus, words, random);
        } else {
            overwrite(&mut input[at..], random);
        }
    }
    input
}

/// A place that is more likely near either end, where headers are, and less likely in padding.
fn busy_place(input: &[u8], random: &mut Rng) -> usize {
    let mut pick = || match random.u8(..4) {
        0 => random.usize(..input.len().min(200)),
        1 => random.usize(input.len().saturating_sub(200)..input.len()),
        _ => random.usize(..input.len()),
    };
    let is_padding =
        |at: usize| input[at.saturating_sub(6)..input.len().min(at + 6)].iter().all(|&byte| byte == 0);
    [pick(), pick()].into_iter().find(|&at| !is_padding(at)).unwrap_or_else(pick)
}

fn overwrite(rest: &mut [u8], random: &mut Rng) {
    match random.u8(..5) {
        0 => rest[0] ^= 1 << random.u8(..8),
        1 => rest[0] = random.u8(..),
        2 => rest[0] = rest[0].wrapping_add_signed(random.i8(-4..=4)),
        _ => {
            let width = rest.len().min(1 << random.u8(..3));
            rest[..width].copy_from_slice(&EDGES[random.usize(..EDGES.len())].to_le_bytes()[..width]);
            if random.bool() {
                rest[..width].reverse();
            }
        }
    }
}

fn change_length(input: &mut Vec<u8>, at: usize, corpus: &[Vec<u8>], words: &[&str], random: &mut Rng) {
    let longest = 1 << random.u8(..8);
    let end = input.len().min(at + random.usize(1..=longest));
    match random.u8(..if words.is_empty() { 4 } else { 9 }) {
        0 => drop(input.drain(at..end)),
        1 => input.truncate(at),
        2 => {
            let copies = input[at..end].repeat(1 << random.u8(..9));
            input.splice(at..at, copies);
        }
        3 => {
            let other = &corpus[random.usize(..corpus.len())];
            let piece = other.iter().skip(random.usize(..=other.len())).take(longest);
            input.splice(at..end, piece.copied());
        }
        4 | 5 => drop(input.splice(at..at, words[random.usize(..words.len())].bytes())),
        _ => {
            // The next number that is written in digits becomes another.
            let start = at + input[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
            let end = start + input[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            input.splice(start..end, EDGES[random.usize(..EDGES.len())].to_string().into_bytes());
        }
    }
}
