//! The commands for layers.

use std::sync::Arc;

use super::continuation::Continuation;
use super::task::{Cost, Work};
use super::{Dialog, Form};
use crate::document::{Change, Scene};
use crate::raster::{BlendMode, Error, Layer, LayerOpacity, LayerStyle, Picture, check_layers, flatten};

/// Something to do to the current layer, unless it names another. Layers are counted from the bottom.
#[derive(Clone, Debug, PartialEq)]
pub enum LayerCommand {
    Add,
    Duplicate,
    Remove,
    MergeDown,
    Raise,
    Lower,
    Move {
        from: usize,
        to: usize,
    },
    /// Makes this the current layer.
    Choose(usize),
    ToggleVisible(usize),
    SetOpacity(LayerOpacity),
    /// Asks for a new name.
    Rename,
}

impl LayerCommand {
    pub(super) fn label(&self) -> &'static str {
        match self {
            Self::Add => "New Layer",
            Self::Duplicate => "Duplicate Layer",
            Self::Remove => "Remove Layer",
            Self::MergeDown => "Merge Down",
            Self::Raise => "Raise Layer",
            Self::Lower => "Lower Layer",
            Self::Move { .. } => "Move Layer",
            Self::Choose(_) => "Choose Layer",
            Self::ToggleVisible(_) => "Show or Hide Layer",
            Self::SetOpacity(_) => "Layer Opacity",
            Self::Rename => "Rename Layer…",
        }
    }

    /// Why it cannot be done just now, if it cannot.
    pub(super) fn obstacle(&self, scene: &Scene) -> Option<&'static str> {
        let count = scene.layers().len();
        let current = scene.layer_index();
        let is_hidden = |index: usize| !scene.layers()[index].layer().style.visible;
        match *self {
            Self::Add | Self::Duplicate | Self::SetOpacity(_) | Self::Rename => None,
            Self::Remove => (count == 1).then_some("This is the only layer"),
            Self::Raise => (current + 1 == count).then_some("This is the top layer"),
            Self::Lower | Self::MergeDown if current == 0 => Some("This is the bottom layer"),
            Self::Lower => None,
            Self::MergeDown => {
                (is_hidden(current) || is_hidden(current - 1)).then_some("Show both layers first")
            }
            // A click may have waited behind work that has since removed the layer.
            Self::Move { from, to } => (from.max(to) >= count).then_some("That layer is gone"),
            Self::Choose(index) | Self::ToggleVisible(index) => {
                (index >= count).then_some("That layer is gone")
            }
        }
    }

    pub(super) fn perform(self, scene: &Scene) -> Vec<Continuation> {
        let current = scene.layer_index();
        // What floats belongs to the current layer, so it is put down before that is left or moved.
        let after_putting_down = |next: Continuation| {
            scene.floating().map(|_| Continuation::Deselect).into_iter().chain([next]).collect()
        };
        let cost = Cost::of(scene.picture().size());
        match self {
            Self::Add => after_putting_down(add(cost, "New layer", blank).into()),
            Self::Duplicate => after_putting_down(add(cost, "Duplicate layer", duplicate).into()),
            Self::Remove => after_putting_down(remove().into()),
            Self::MergeDown => after_putting_down(merge_down(cost).into()),
            Self::Raise => after_putting_down(reorder(current, current + 1).into()),
            Self::Lower => after_putting_down(reorder(current, current - 1).into()),
            Self::Move { from, to } => after_putting_down(reorder(from, to).into()),
            Self::Choose(index) if index == current => Vec::new(),
            Self::Choose(index) => after_putting_down(Continuation::ChooseLayer(index)),
            Self::ToggleVisible(index) => {
                let name =
                    if scene.layers()[index].layer().style.visible { "Hide layer" } else { "Show layer" };
                vec![restyle(scene, name, index, |style| style.visible ^= true)]
            }
            Self::SetOpacity(opacity) => {
                vec![restyle(scene, "Layer opacity", current, |style| style.opacity = opacity)]
            }
            Self::Rename => {
                vec![Continuation::Ask(Dialog::Form(Form::LayerName(scene.layer().style.name.clone())))]
            }
        }
    }
}

/// Gives the current layer another name.
pub(super) fn rename(scene: &Scene, name: &str) -> Continuation {
    restyle(scene, "Rename layer", scene.layer_index(), |style| style.name = name.trim().into())
}

/// The step that changes the style of one layer. There is none if the style stays as it is.
fn restyle(scene: &Scene, name: &str, index: usize, change: impl FnOnce(&mut LayerStyle)) -> Continuation {
    let before = &scene.layers()[index].layer().style;
    let mut style = before.clone();
    change(&mut style);
    Continuation::Record((style != *before).then(|| Change::restyling_layer(scene, name, index, style)))
}

type MakeLayer = fn(&Scene) -> Result<Layer, Error>;

/// Adds a layer just above the current one.
fn add(cost: Cost, name: &'static str, make: MakeLayer) -> Work {
    Work::new("Adding a layer", cost, move |scene, _| {
        check_layers(scene.layers().len() + 1, scene.picture().size())?;
        let above = scene.layer_index() + 1;
        let change = Change::replacing_layers(scene, name, above..above, vec![make(scene)?], above);
        Ok(vec![Continuation::Record(Some(change)), Continuation::ShowLayers(None)])
    })
}

fn blank(scene: &Scene) -> Result<Layer, Error> {
    let is_free = |name: &String| scene.layers().iter().all(|other| other.layer().style.name != *name);
    let mut names = (scene.layers().len() + 1..).map(|number| format!("Layer {number}"));
    let style = LayerStyle { name: names.find(is_free).unwrap_or_default(), ..LayerStyle::default() };
    Ok(Layer { picture: Arc::new(Picture::clear(scene.picture().size())?), style })
}

fn duplicate(scene: &Scene) -> Result<Layer, Error> {
    let mut copy = scene.layer().clone();
    copy.style.name.push_str(" copy");
    Ok(copy)
}

fn remove() -> Work {
    Work::step("Working", Cost::Pixels(0), |scene, _| {
        let index = scene.layer_index();
        let below = index.saturating_sub(1);
        Ok(Some(Change::replacing_layers(scene, "Remove layer", index..index + 1, Vec::new(), below)))
    })
}

fn reorder(from: usize, to: usize) -> Work {
    Work::step("Working", Cost::Pixels(0), move |scene, _| {
        Ok((from != to).then(|| Change::moving_layer(scene, "Move layer", from, to)))
    })
}

/// Makes the current layer part of the one below. Both opacities go into the pixels.
fn merge_down(cost: Cost) -> Work {
    Work::new("Merging", cost, |scene, progress| {
        let below = scene.layer_index() - 1;
        let mut lower = scene.layers()[below].layer().clone();
        let mut style = LayerStyle { opacity: LayerOpacity::FULL, ..lower.style.clone() };
        // A blend mode also acts on the layers further down, which one layer cannot do in two ways.
        let blends = [&lower, scene.layer()].iter().any(|layer| layer.style.blend != BlendMode::Normal);
        let warning = "A blend mode was merged, so the picture may look different. Undo brings it back.";
        let warning = (blends && below > 0).then(|| Continuation::Banner(warning.into()));
        // With nothing further down, the lower one's mode goes into the pixels too. Otherwise it stays a mode.
        if below == 0 {
            style.blend = BlendMode::Normal;
        } else {
            lower.style.blend = BlendMode::Normal;
        }
        let merged = Layer { picture: flatten(&[lower, scene.layer().clone()], progress)?, style };
        let change = Change::replacing_layers(scene, "Merge down", below..below + 2, vec![merged], below);
        Ok([Continuation::Record(Some(change))].into_iter().chain(warning).collect())
    })
}
