//! What opening a file can leave behind, with the words that tell the user so.

use std::fmt;

/// Something that a file holds and the opened picture does not. It prints as a notice.
///
/// Needs the `files` feature.
///
/// ```
/// let sixteen_bits = shearpaint::open_bytes(b"P2 1 1 65535 1000 ")?;
/// assert_eq!(sixteen_bits.dropped, [shearpaint::Dropped::Depth]);
/// # Ok::<(), shearpaint::FileError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dropped {
    /// The frames of an animation after the first.
    Frames,
    /// The pages after the first.
    Pages,
    /// An icon's smaller sizes.
    Sizes,
    /// Precision past 8 bits a channel.
    Depth,
    /// The separation into inks.
    Cmyk,
    /// Other pictures that came with it, such as an HDR gain map, a second view or a film.
    Pictures,
    /// The part of the picture that a file which ends early lacks.
    Part,
    /// Some pixels may be wrong, because they fail their checksum or cannot all be decoded.
    Checksum,
    /// Metadata that is damaged.
    Metadata,
    /// Data that some other program keeps in the file.
    Extras,
    /// The brightness past white of an HDR picture, which is tone-mapped.
    Hdr,
    /// Rows that the file states and its data leaves out.
    Rows,
    /// The layers, which are flattened into one picture.
    Layers,
    /// A page or a frame that cannot be decoded at all, and is blank.
    Unreadable,
    /// Any pages after the place where the file's list of them breaks off.
    LaterPages,
    /// The layers that are hidden, and so not in the flattened picture.
    HiddenLayers,
    /// The groups that layers were in.
    Groups,
    /// The look of a group whose opacity or blend mode does not come to the same on each of its layers.
    GroupLook,
    /// A blend mode that is one program's own.
    ForeignBlendMode,
    /// Layers that are not pixels, such as text, vectors and filters.
    ForeignLayers,
    /// The parts of layers that lie outside the canvas.
    OutsideCanvas,
    /// The locks that keep layers from being edited.
    Locks,
    /// The colour profiles of layers that differ from the lowest one's.
    LayerProfiles,
    /// The pages, layers or pixels that a damaged recovery copy could not bring back.
    Unrecovered,
}

impl Dropped {
    /// What saving over the file would lose.
    pub(crate) fn loss(self) -> &'static str {
        match self {
            Self::Frames => "The file's other frames",
            Self::Pages => "The file's other pages",
            Self::Sizes => "The icon's other sizes",
            Self::Depth => "The file's depth: it will have 8 bits a channel",
            Self::Cmyk => "The file's CMYK inks: it will be RGB",
            Self::Pictures => {
                "The other pictures in the file, such as an HDR gain map, a second view or a film"
            }
            Self::Part | Self::Checksum => {
                "The damaged original, from which another program might rescue more"
            }
            Self::Metadata => "The file's damaged metadata",
            Self::Extras => "Data that another program keeps in the file",
            Self::Hdr => "The file's HDR: its highlights will be no brighter than white",
            Self::Rows => "The original, from which another program might read more rows",
            Self::Layers => "The file's layers",
            Self::Unreadable => {
                "A page or frame that cannot be read, from which another program might rescue more"
            }
            Self::LaterPages => "The damaged original, from which another program might rescue more pages",
            Self::HiddenLayers => "The file's hidden layers",
            Self::Groups => "The file's groups: their layers will stand alone",
            Self::GroupLook => "The look that a group's opacity or blend mode gives its layers",
            Self::ForeignBlendMode => "A blend mode of another program's own: it will be Normal",
            Self::ForeignLayers => "The file's text, vector or filter layers",
            Self::OutsideCanvas => "The parts of layers that lie outside the canvas",
            Self::Locks => "The locks on the file's layers",
            Self::LayerProfiles => "The layers' own colour profiles: all will have the lowest one's",
            Self::Unrecovered => "Whatever the file still has of the work that could not be recovered",
        }
    }

    /// Whether it means that some of the decoded pixels are missing or wrong.
    pub(crate) fn is_pixel_damage(self) -> bool {
        matches!(self, Self::Part | Self::Checksum)
    }

    /// Whether it is whole pictures or unseen paint, which the command line refuses to lose by saving in place.
    pub(crate) fn is_pictures(self) -> bool {
        match self {
            Self::Frames
            | Self::Pages
            | Self::Sizes
            | Self::Pictures
            | Self::Layers
            | Self::HiddenLayers
            | Self::ForeignLayers
            | Self::OutsideCanvas
            | Self::Unreadable
            | Self::LaterPages
            | Self::Unrecovered => true,
            Self::Depth
            | Self::Cmyk
            | Self::Part
            | Self::Checksum
            | Self::Metadata
            | Self::Extras
            | Self::Hdr
            | Self::Rows
            | Self::Groups
            | Self::GroupLook
            | Self::ForeignBlendMode
            | Self::Locks
            | Self::LayerProfiles => false,
        }
    }
}

impl fmt::Display for Dropped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Frames => "only the first frame of the animation was opened",
            Self::Pages => "only the first page was opened",
            Self::Sizes => "only the icon's largest size was opened",
            Self::Depth => "the 16-bit or other high depth was reduced to 8 bits a channel",
            Self::Cmyk => "the CMYK colours were converted to RGB",
            Self::Pictures => {
                "only the main picture was opened, not the second picture or film that comes with it"
            }
            Self::Part => "the file is cut short, and part of the picture is missing",
            Self::Checksum => {
                "the file is damaged (a checksum or code is wrong), so some pixels may be wrong"
            }
            Self::Metadata => "some metadata is damaged and was left out",
            Self::Extras => "data of another program's own was left out",
            Self::Hdr => "the HDR picture was tone-mapped to ordinary brightness",
            Self::Rows => "the picture's data has fewer rows than the file states, and the rest are blank",
            Self::Layers => "the layers were flattened into one picture",
            Self::Unreadable => {
                "a page or frame is damaged or of a kind that is not supported, and is shown blank"
            }
            Self::LaterPages => "the file is cut short or damaged, and its last pages are missing",
            Self::HiddenLayers => "the hidden layers were left out",
            Self::Groups => "the groups of layers were dissolved, and each layer took its group's visibility and opacity",
            Self::GroupLook => "the layers look different without their group, which had an opacity or blending of its own",
            Self::ForeignBlendMode => "a blend mode of another program's own was replaced by Normal, so the picture may look different",
            Self::ForeignLayers => "text, vector or filter layers were left out",
            Self::OutsideCanvas => "the parts of layers that lie outside the canvas were cut off",
            Self::Locks => "the locks on layers were removed",
            Self::LayerProfiles => "the layers have different colour profiles, and the lowest one's is used for all",
            Self::Unrecovered => "some of the work could not be recovered",
        })
    }
}
