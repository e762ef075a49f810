//! Files that are damaged, or that would unpack past the limits.

use shearpaint::{FileErrorKind, PageReader, open_bytes};
use zip::CompressionMethod;

use super::files::*;
use crate::support::*;

/// A PNG whose header states a size that its data comes nowhere near.
fn png_stating(side: u32) -> Vec<u8> {
    let mut file = png(&flat(1, 1, "red"));
    file[16..24].copy_from_slice([side.to_be_bytes(); 2].as_flattened());
    file
}

/// Makes the zip's directory state another size for its last entry.
fn stating_size(mut file: Vec<u8>, size: u32) -> Vec<u8> {
    let record = memchr::memmem::rfind(&file, b"PK\x01\x02").unwrap();
    file[record + 24..][..4].copy_from_slice(&size.to_le_bytes());
    file
}

#[test]
fn a_file_past_a_limit_is_refused_before_any_layer_is_decoded() {
    let layer = "<layer src='a'/>";
    let with = |side, elements: &str, entry: &[u8]| ora_of_entries(side, side, elements, &[("a", entry)]);
    let dot = png_stating(1);
    let huge = png_stating(20_000);
    let three = "<layer src='a'/><layer src='b'/><layer src='c'/>";
    let attributes: String = (0..600).map(|index| format!(" a{index}=''")).collect();
    for (file, words) in [
        (with(100_001, layer, &dot), "100000 px a side"),
        (with(1, layer, &png_stating(100_001)), "100000 px a side"),
        (with(1, &layer.repeat(1_001), &dot), "1001 layers"),
        (with(20_000, &layer.repeat(3), &dot), "1000 megapixels in all"),
        (
            ora_of_entries(1, 1, three, &[("a", &huge), ("b", &huge), ("c", &huge)]),
            "unpack to more than 1000 megapixels",
        ),
        (with(1_000, &layer.repeat(1_000), &png_stating(1_000)), "repeat each other"),
        (stating_size(with(1, layer, &dot), 100_000_000), "more than its pixels can need"),
        (stating_size(with(1, "", b"unused"), 4_000_000_000), "more than its pixels can need"),
        (stating_size(with(1, &layer.repeat(100), &dot), 1_000_000), "more than its pixels can need"),
        (with(1, &" ".repeat(4_000_000), &dot), "longer than 4 MB"),
        (with(1, &"<a/>".repeat(100_000), &dot), "100000 parts"),
        (with(1, &format!("<layer src='a'{attributes}/>"), &dot), "500 attributes"),
        (with(1, &"<stack/>".repeat(1_001), &dot), "1000 groups"),
        (with(1, &["<stack>".repeat(33), "</stack>".repeat(33)].concat(), &dot), "32 deep"),
    ] {
        let error = PageReader::from_bytes(&file).expect_err(words);
        assert!(error.kind() == FileErrorKind::TooLarge && error.to_string().contains(words), "{error}");
    }
    assert!(open_bytes(&with(1, &layer.repeat(1_000), &dot)).is_ok());
}

#[test]
fn a_damaged_file_is_refused_with_the_cause() {
    let red = png(&flat(2, 2, "red"));
    let padded = [&red[..], &[0; 100_000]].concat();
    let with = |entry: &[u8]| ora_of_entries(2, 2, "<layer src='a'/>", &[("a", entry)]);
    let stack_of = |text: &str| zip_of(&[("stack.xml", text.as_bytes())], CompressionMethod::Deflated);
    let mut other_zip = zip_of(&[], CompressionMethod::Stored);
    other_zip[38..54].copy_from_slice(b"application/epub");
    let folder = Folder::new();
    for (file, words) in [
        (stating_size(with(&padded), 200), "a does not unpack to what the zip states"),
        (stating_size(with(&red), 9_000), "a does not unpack to what the zip states"),
        (with(&red[..40]), "cut short"),
        (drawing()[..900].into(), "cut short"),
        (ora(2, 2, "<layer src='../gone.png'/>", &[]), "lacks ../gone.png"),
        (zip_of(&[], CompressionMethod::Stored), "lacks stack.xml"),
        (stack_of("<image w='2' h='2'><stack>"), "stack.xml cannot be read"),
        (stack_of("<!DOCTYPE image [<!ENTITY a 'b'>]><image w='2' h='2'><stack/></image>"), "DTD"),
        (stack_of("<image w='-2' h='2'><stack/></image>"), "no width and height"),
        (other_zip, "not a picture"),
    ] {
        folder.write("in.ora", file);
        folder.run("apply in.ora out.ora turn90").fails(1, &["in.ora", words]);
        assert_eq!(folder.names(), ["in.ora"]);
    }
}

#[test]
fn layers_that_would_grow_past_the_limit_are_refused() {
    let folder = Folder::new();
    folder.write("in.ora", ora(1, 1, &"<layer src='a'/>".repeat(1_000), &[("a", &flat(1, 1, "red"))]));
    folder.run("apply in.ora out.ora resize1001x1000").fails(1, &["1000 layers of 1001×1000"]);
}
