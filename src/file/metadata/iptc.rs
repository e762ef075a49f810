//! IPTC records, and the list of Photoshop resources that they travel in.

/// The resource that holds the IPTC records.
const RECORDS: u16 = 0x0404;
/// The resources that are stale once the picture changes: thumbnails, the resolution, and copies of the
/// profile, EXIF and XMP.
const STALE: [u16; 7] = [0x0409, 0x040c, 0x03ed, 0x040f, 0x0422, 0x0423, 0x0424];
/// The first byte of every IPTC record.
const RECORD_MARK: u8 = 0x1c;

/// One item of Photoshop's list.
struct Resource<'a> {
    id: u16,
    /// Its signature, its id and its name, as they are stored.
    header: &'a [u8],
    data: &'a [u8],
}

impl Resource<'_> {
    /// Its bytes in a list, padded to an even length.
    fn encode(&self) -> Vec<u8> {
        let length = (self.data.len() as u32).to_be_bytes();
        [self.header, &length, self.data, &[0][..self.data.len() % 2]].concat()
    }
}

/// Splits a list into its resources, or returns `None` if it is damaged.
fn resources(mut list: &[u8]) -> Option<Vec<Resource<'_>>> {
    let mut found = Vec::new();
    while list.iter().any(|&byte| byte != 0) {
        let &[high, low, name_length] = list.get(4..)?.first_chunk()?;
        let (header, rest) = list.split_at_checked(6 + (usize::from(name_length) + 1).next_multiple_of(2))?;
        let (length, rest) = rest.split_first_chunk()?;
        let data = rest.get(..u32::from_be_bytes(*length) as usize)?;
        found.push(Resource { id: u16::from_be_bytes([high, low]), header, data });
        list = rest.get(data.len().next_multiple_of(2)..).unwrap_or_default();
    }
    Some(found)
}

/// Makes the list to keep from a list or from bare records, or returns `None` if they are damaged.
pub fn cleaned(bytes: &[u8]) -> Option<Vec<u8>> {
    if bytes.first() == Some(&RECORD_MARK) {
        return Some(Resource { id: RECORDS, header: b"8BIM\x04\x04\0\0", data: bytes }.encode());
    }
    Some(resources(bytes)?.iter().filter(|it| !STALE.contains(&it.id)).flat_map(Resource::encode).collect())
}

/// The IPTC records in a list of resources.
pub fn records(list: &[u8]) -> Option<&[u8]> {
    Some(resources(list)?.iter().find(|resource| resource.id == RECORDS)?.data)
}
