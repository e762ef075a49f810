//! Reads `stack.xml`, and notes all in it that a page's layers cannot hold.

use roxmltree::{Document, Node, ParsingOptions};

use super::groups::LayerGroup;
use super::{LayerEntry, LayerStack, StackItem, operator_name};
use crate::file::{Cause, Dropped, Metadata};
use crate::raster::{BlendMode, Error, LayerOpacity, LayerStyle, MAX_LAYERS, Point, Size, check_layers};

/// How deep groups may lie within each other.
const DEEPEST_GROUP: usize = 32;
const MOST_NODES: u32 = 100_000;
/// The parser compares each of an element's attributes with every other.
const MOST_ATTRIBUTES: usize = 500;
/// A layer that lies further off than this is outside any canvas, and is held here so that nothing overflows.
const FURTHEST: f64 = 1e7;
/// The attributes that are read, and those that say nothing about the picture.
const KNOWN_ATTRIBUTES: [&str; 12] = [
    "name",
    "src",
    "x",
    "y",
    "opacity",
    "visibility",
    "composite-op",
    "isolation",
    "selected",
    "uuid",
    "edit-locked",
    "alpha-preserve",
];

impl LayerStack {
    /// Fails if the text is no layer stack, or one past the limits.
    pub fn parse(bytes: &[u8]) -> Result<Self, Cause> {
        // Some programs write a name's control characters as they are, which XML does not allow.
        let text = String::from_utf8_lossy(bytes).replace(super::print::is_unstorable, "\u{fffd}");
        if text.split('<').any(|tag| tag.matches(['"', '\'']).count() > 2 * MOST_ATTRIBUTES) {
            return Err(Cause::PastLimit(format!("a layer has more than {MOST_ATTRIBUTES} attributes")));
        }
        let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
        let document = Document::parse_with_options(&text, options).map_err(|error| match error {
            roxmltree::Error::NodesLimitReached => {
                Cause::PastLimit(format!("its list of layers has more than {MOST_NODES} parts"))
            }
            other => Cause::malformed(format_args!("stack.xml cannot be read ({other})")),
        })?;
        let image = document.root_element();
        let side = |name| image.attribute(name)?.trim().parse::<u64>().ok();
        let (Some(width), Some(height)) = (side("w"), side("h")) else {
            return Err(Cause::malformed("stack.xml gives no width and height"));
        };
        let size = match [width, height].map(u32::try_from) {
            [Ok(width), Ok(height)] => Size::new(width, height).checked()?,
            _ => return Err(Error::TooLarge { width, height }.into()),
        };
        let count = |tag| image.descendants().filter(|node| node.has_tag_name(tag)).count();
        check_layers(count("layer"), size)?;
        // One of the stacks is the picture itself.
        if count("stack") > MAX_LAYERS + 1 {
            return Err(Cause::PastLimit(format!("it has more than {MAX_LAYERS} groups of layers")));
        }

        let dots = number(image, "xres").zip(number(image, "yres"));
        let dpi = dots.and_then(|(across, down)| Metadata::dpi_from([across, down], 1.0));
        let mut stack = Self { size, dpi, layers: Vec::new(), items: Vec::new(), dropped: Vec::new() };
        let root = image.children().find(|node| node.has_tag_name("stack"));
        let root = root.ok_or_else(|| Cause::malformed("stack.xml has no stack of layers"))?;
        stack.note_if(image.children().any(|node| node.is_element() && node != root), Dropped::Extras);
        let style = stack.read_style(root);
        stack.items = stack.read_items(root, 0)?;
        // With an opacity, a visibility or a mode of its own, it is a group of all the layers.
        if !style.is_plain() && !stack.items.is_empty() {
            stack.note_if(true, Dropped::Groups);
            let items = std::mem::take(&mut stack.items);
            stack.items.push(StackItem::Group(LayerGroup { style, is_isolated: true, items }));
        }
        Ok(stack)
    }

    /// Reads what a `stack` element holds. It lies within `depth` groups.
    fn read_items(&mut self, parent: Node<'_, '_>, depth: usize) -> Result<Vec<StackItem>, Cause> {
        if depth > DEEPEST_GROUP {
            return Err(Cause::PastLimit(format!("its groups lie more than {DEEPEST_GROUP} deep")));
        }
        let mut items = Vec::new();
        // The file lists the top one first.
        for node in parent.children().rev().filter(Node::is_element) {
            match (node.tag_name().name(), node.attribute("src")) {
                ("layer", Some(source)) => {
                    // It counts from the canvas. Since version 0.0.6, a group has no offset of its own.
                    let offset =
                        |name| number(node, name).unwrap_or(0.0).clamp(-FURTHEST, FURTHEST).round() as i32;
                    let origin = Point::new(offset("x"), offset("y"));
                    let style = self.read_style(node);
                    // Filters, masks and annotations are written within their layer.
                    self.note_if(node.children().any(|child| child.is_element()), Dropped::ForeignLayers);
                    items.push(StackItem::Layer(self.layers.len()));
                    self.layers.push(LayerEntry { source: source.into(), origin, style });
                }
                ("stack", _) => {
                    self.note_if(true, Dropped::Groups);
                    let style = self.read_style(node);
                    let is_isolated = node.attribute("isolation") != Some("auto") || !style.is_plain();
                    let items_within = self.read_items(node, depth + 1)?;
                    if !items_within.is_empty() {
                        items.push(StackItem::Group(LayerGroup { style, is_isolated, items: items_within }));
                    }
                }
                _ => self.note_if(true, Dropped::ForeignLayers),
            }
        }
        Ok(items)
    }

    fn read_style(&mut self, node: Node<'_, '_>) -> LayerStyle {
        let blend = match node.attribute("composite-op").map(str::trim) {
            None | Some("") => Some(BlendMode::Normal),
            Some(name) => BlendMode::ALL.into_iter().find(|&blend| operator_name(blend) == name),
        };
        self.note_if(blend.is_none(), Dropped::ForeignBlendMode);
        let opacity = number(node, "opacity");
        self.note_if(opacity.is_none() && node.has_attribute("opacity"), Dropped::Metadata);
        let is_set = |name| matches!(node.attribute(name), Some("true" | "True" | "1"));
        self.note_if(is_set("edit-locked") || is_set("alpha-preserve"), Dropped::Locks);
        self.note_if(node.attributes().any(|it| !KNOWN_ATTRIBUTES.contains(&it.name())), Dropped::Extras);
        LayerStyle {
            name: node
                .attribute("name")
                .map_or_else(|| format!("Layer {}", self.layers.len() + 1), String::from),
            opacity: LayerOpacity::from_fraction(opacity.unwrap_or(1.0) as f32),
            visible: node.attribute("visibility").map(str::trim) != Some("hidden"),
            blend: blend.unwrap_or_default(),
        }
    }

    fn note_if(&mut self, condition: bool, dropped: Dropped) {
        if condition && !self.dropped.contains(&dropped) {
            self.dropped.push(dropped);
        }
    }
}

/// An attribute's value, if that is a number. A program may have written it with its language's decimal comma.
fn number(node: Node<'_, '_>, name: &str) -> Option<f64> {
    node.attribute(name)?.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}
