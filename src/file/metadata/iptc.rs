//! IPTC records, and the list of Photoshop resources that they travel in.

const RECORDS: u16 = 0x0404;
/// Thumbnails, the resolution, and copies of the profile, EXIF and XMP: all stale once the picture changes.
const STALE: [u16; 7] = [0x0409, 0x040c, 0x03ed, 0x040f, 0x0422, 0x0423, 0x0424];

struct Resource<'a> {
    id: u16,
    data: &'a [u8],
    whole: &'a [u8],
}

/// `None` if the list is damaged.
fn resources(mut list: &[u8]) -> Option<Vec<Resource<'_>>> {
    let mut found = Vec::new();
    while list.iter().any(|&byte| byte != 0) {
        let &[high, low, name_length] = list.get(4..)?.first_chunk()?;
        let start = 6 + (usize::from(name_length) + 1).next_multiple_of(2) + 4;
        let length = u32::from_be_bytes(*list.get(start - 4..)?.first_chunk()?) as usize;
        let data = list.get(start..)?.get(..length)?;
        found.push(Resource { id: u16::from_be_bytes([high, low]), data, whole: &list[..start + length] });
        list = list.get(start + length.next_multiple_of(2)..).unwrap_or_default();
    }
    Some(found)
}

/// The list to keep, from a list or from bare records. It may be empty. `None` if it is damaged.
pub fn cleaned(bytes: &[u8]) -> Option<Vec<u8>> {
    const RECORD_MARK: u8 = 0x1c;
    let padded = |bytes: &[u8]| [bytes, &[0][..bytes.len() % 2]].concat();
    if bytes.first() == Some(&RECORD_MARK) {
        let length = u32::try_from(bytes.len()).ok()?.to_be_bytes();
        return Some([&b"8BIM"[..], &RECORDS.to_be_bytes(), &[0, 0], &length, &padded(bytes)].concat());
    }
    Some(
        resources(bytes)?
            .iter()
            .filter(|it| !STALE.contains(&it.id))
            .flat_map(|it| padded(it.whole))
            .collect(),
    )
}

pub fn records(list: &[u8]) -> Option<&[u8]> {
    Some(resources(list)?.iter().find(|resource| resource.id == RECORDS)?.data)
}
