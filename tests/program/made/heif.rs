//! HEIC and AVIF files, put together box by box.
//!
//! There is no AV1 encoder here, so the AV1 streams are what `avifenc` made of small test pictures.

use heifer::heifer_isobmff::HeifFile;
use shearpaint::{Picture, Size};

/// The transfers of ITU-T H.273 that are HDR.
pub const PQ: u8 = 16;
pub const HLG: u8 = 18;

/// 16 × 16 at 10 bits in BT.2020: diffuse white on the left, and black on the right.
const WHITE_IN_PQ: &str = "12000a08380cffd8c2440264320b44000086c3345d05d2742d";
const WHITE_IN_HLG: &str = "12000a08380cffd8c2448264320b44000086c33491be86742d";
/// 16 × 16 of red 240, green 120 and blue 40 multiplied by a half, and that half.
const HALVED_ORANGE: &str = "12000a08380cffd8404341a432131000000014b9ba2fb54d1466e4e92a393f87d4";
const HALF: &str = "12000a05180cffd8543203100013";
/// 32 × 32 of gradients and noise: 4:2:0 at 8 bits, 4:4:4 at 10, and 4:2:2 at 12 with film grain.
const TEXTURES: [&str; 3] = [
    "12000a0918113ff6480868342032581c801200000444805d14ca7c4849dd7dbcfefe73929a669e249bb3d4648db17c99048dea\
     6dc729a1ecc7474753f94e84f4deb5d6a28c0f1a603c0c9018172bd31c7923348336fef2b971f4801857135929ab8bdcfe56b610",
    "12000a0838113ff67010d069323f1dc0000040003ad213d018cd48141c2960a8ba0c3410ffe89b70afaa0f0f17a152d750b040\
     dc2e5f7e82f0396747f918fb59826317ee9ea08003cc809cb288",
    "12000a0958113ff67404341b303289011e800000401b0afe10001988219029a030a83888438052906198719080b08fa89eb0b2\
     b8408000a200e2c1e342d4434d043545468488000e301c282130283436303d3844b854d874040234040401a722ac026e940402\
     7c040402e4b31402d43d3c04028c0404030cfb3c030468e47be004b97006c03aed19fa8d751d99b1c6f44e35bca9e75c975398",
];

pub fn from_hex(text: &str) -> Vec<u8> {
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap()).collect()
}

fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(body.len() as u32 + 8).to_be_bytes(), name, &body[..]].concat()
}

/// One of a file's items. They are numbered from 1, and the first is the primary one.
struct HeifItem {
    kind: [u8; 4],
    data: Vec<u8>,
    /// Whole boxes.
    properties: Vec<Vec<u8>>,
}

impl HeifItem {
    fn new(kind: &[u8; 4], size: Size, data: Vec<u8>) -> Self {
        let extent = boxed(b"ispe", &[&[0; 4], &size.width.to_be_bytes(), &size.height.to_be_bytes()]);
        Self { kind: *kind, data, properties: vec![extent] }
    }

    fn av1(side: u32, stream: &str) -> Self {
        Self::new(b"av01", Size::new(side, side), from_hex(stream))
    }

    fn with(mut self, name: &[u8; 4], body: &[u8]) -> Self {
        self.properties.push(boxed(name, &[body]));
        self
    }

    fn for_alpha(self) -> Self {
        self.with(b"auxC", b"\0\0\0\0urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0")
    }

    /// The one coded picture that `heifer` makes of a small opaque `picture`.
    fn hevc(picture: &Picture) -> Self {
        let file = super::heic(picture);
        let configuration = memchr::memmem::find(&file, b"hvcC").unwrap();
        let length = u32::from_be_bytes(file[configuration - 4..configuration].try_into().unwrap()) as usize;
        let parsed = HeifFile::parse(&file).unwrap();
        Self::new(b"hvc1", picture.size(), parsed.item_data(parsed.primary_id).unwrap().into())
            .with(b"hvcC", &file[configuration + 4..][..length - 8])
    }
}

/// Each reference has a kind, the item that it is from, and those that it is to.
fn container(items: &[HeifItem], references: &[(&[u8; 4], u8, &[u8])]) -> Vec<u8> {
    let brand = if items.iter().any(|item| item.kind == *b"av01") { b"avif" } else { b"heic" };
    let count = items.len() as u8;
    let (mut places, mut entries, mut properties, mut associations) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let start = boxed(b"ftyp", &[brand, &[0; 4], b"mif1"]);
    let mut data = Vec::new();
    for (id, item) in (1..).zip(items) {
        let extent = [start.len() + 8 + data.len(), item.data.len()].map(|it| (it as u32).to_be_bytes());
        places.extend([&[0, id, 0, 0, 0, 1], extent.as_flattened()].concat());
        data.extend(&item.data);
        entries.extend(boxed(b"infe", &[&[2, 0, 0, 0, 0, id, 0, 0], &item.kind, &[0]]));
        associations.extend([0, id, item.properties.len() as u8]);
        for property in &item.properties {
            properties.push(&property[..]);
            associations.push(properties.len() as u8);
        }
    }
    let reference = |&(kind, from, to): &(&[u8; 4], u8, &[u8])| {
        boxed(kind, &[&[0, from, 0, to.len() as u8], &to.iter().flat_map(|&id| [0, id]).collect::<Vec<_>>()])
    };
    let meta: [&[u8]; 7] = [
        &[0; 4],
        &boxed(b"hdlr", &[&[0; 8], b"pict", &[0; 13]]),
        &boxed(b"pitm", &[&[0, 0, 0, 0, 0, 1]]),
        &boxed(b"iloc", &[&[0, 0, 0, 0, 0x44, 0, 0, count], &places]),
        &boxed(b"iinf", &[&[0, 0, 0, 0, 0, count], &entries]),
        &boxed(b"iref", &[&[0; 4], &references.iter().flat_map(reference).collect::<Vec<_>>()]),
        &boxed(
            b"iprp",
            &[&boxed(b"ipco", &properties), &boxed(b"ipma", &[&[0, 0, 0, 0, 0, 0, 0, count], &associations])],
        ),
    ];
    [start, boxed(b"mdat", &[&data]), boxed(b"meta", &meta)].concat()
}

/// What a `colr` box holds for pixels in full range.
fn code_points(primaries: u8, transfer: u8, matrix: u8) -> Vec<u8> {
    [&b"nclx"[..], &[0, primaries, 0, transfer, 0, matrix, 0x80]].concat()
}

/// Diffuse white beside black: in a file whose container says that it is HDR, and in one where only
/// the AV1 stream does.
pub fn hdr_avifs(transfer: u8) -> [Vec<u8>; 2] {
    let item = || HeifItem::av1(16, if transfer == PQ { WHITE_IN_PQ } else { WHITE_IN_HLG });
    [item().with(b"colr", &code_points(9, transfer, 9)), item()].map(|item| container(&[item], &[]))
}

/// A HEIC whose levels are said to be in BT.2020 with this transfer.
pub fn hdr_heic(levels: &Picture, transfer: u8) -> Vec<u8> {
    container(&[HeifItem::hevc(levels).with(b"colr", &code_points(9, transfer, 6))], &[])
}

const PREMULTIPLIED: [(&[u8; 4], u8, &[u8]); 2] = [(b"auxl", 2, &[1]), (b"prem", 1, &[2])];

/// Red 240, green 120 and blue 40 at half opacity.
pub fn premultiplied_avif() -> Vec<u8> {
    container(&[HeifItem::av1(16, HALVED_ORANGE), HeifItem::av1(16, HALF).for_alpha()], &PREMULTIPLIED)
}

/// The same as a HEIC.
pub fn premultiplied_heic() -> Vec<u8> {
    let item =
        |colour| HeifItem::hevc(&crate::support::flat(16, 16, colour)).with(b"colr", &code_points(1, 13, 6));
    container(&[item("#783c14"), item("#808080").for_alpha()], &PREMULTIPLIED)
}

/// Two tiles side by side, cropped to 40 × 20, turned and mirrored, with EXIF.
fn grid_of(tile: impl Fn() -> HeifItem) -> Vec<u8> {
    let crop = [40, 1, 20, 1, 0, 1, 0, 1].map(u32::to_be_bytes);
    let grid = HeifItem::new(b"grid", Size::new(60, 32), vec![0, 0, 0, 1, 0, 60, 0, 32])
        .with(b"clap", crop.as_flattened())
        .with(b"irot", &[1])
        .with(b"imir", &[0]);
    let exif =
        HeifItem { kind: *b"Exif", data: [vec![0; 4], super::exif(6)].concat(), properties: Vec::new() };
    container(&[grid, tile(), tile(), exif], &[(b"dimg", 1, &[2, 3]), (b"cdsc", 4, &[1])])
}

/// AVIFs of each layout and kind.
pub fn assorted_avifs() -> Vec<Vec<u8>> {
    let plain = TEXTURES.map(|stream| container(&[HeifItem::av1(32, stream)], &[]));
    let others = [grid_of(|| HeifItem::av1(32, TEXTURES[0])), premultiplied_avif()];
    plain.into_iter().chain(others).chain(hdr_avifs(PQ)).collect()
}

/// HEICs of each kind.
pub fn assorted_heics() -> Vec<Vec<u8>> {
    let picture = crate::support::gradient(32, 32);
    let with_alpha = super::heic(&crate::support::noise(19, 13, true));
    vec![with_alpha, grid_of(|| HeifItem::hevc(&picture)), premultiplied_heic(), hdr_heic(&picture, HLG)]
}

/// AV1 streams of each layout.
pub fn av1_streams() -> Vec<Vec<u8>> {
    TEXTURES.into_iter().chain([WHITE_IN_PQ, HALF]).map(from_hex).collect()
}

/// A sound container round any bytes.
pub fn avif_of_stream(stream: &[u8]) -> Vec<u8> {
    container(&[HeifItem::new(b"av01", Size::new(32, 32), stream.into())], &[])
}
