//! The Redact tool, which replaces the pixels of a box so that nothing of them is left.

use std::sync::Arc;

use super::{Context, Decoration, Effect, Ending, Gesture, Pointer, Press, Redaction, Started, Tool};
use crate::draw::{Overlay, Region, mosaic};
use crate::raster::{Error, Rect};

/// The drag of one box. It is put down when the button is let go.
pub struct Redact {
    start: Pointer,
    /// The box, as far as it lies on the picture. It is empty until the pointer has moved.
    block: Rect,
    overlay: Arc<Overlay>,
}

impl Redact {
    pub fn start(press: Press<'_>) -> Started {
        let overlay = Arc::new(Overlay::new(Vec::new(), 1));
        Ok(Box::new(Self { start: press.pointer, block: Rect::default(), overlay }))
    }
}

impl Gesture for Redact {
    fn drag(&mut self, context: Context<'_>, path: &[Pointer]) -> Result<(), Error> {
        if let Some(pointer) = path.last()
            && pointer.has_left(self.start)
        {
            let corner = self.start.pixel();
            self.block =
                Rect::spanning(corner, pointer.box_end(corner)).intersect(context.scene.picture().rect());
        }
        self.restyle(context)
    }

    fn restyle(&mut self, Context { scene, options }: Context<'_>) -> Result<(), Error> {
        // However translucent the colour is, nothing may show through.
        let colour = options.colours(self.start.button)[0].with_alpha(255);
        self.overlay = Arc::new(match options.redaction {
            Redaction::Solid => Overlay::new(vec![(Region::of_rect(self.block), colour)], 1),
            Redaction::Mosaic => mosaic(scene.picture(), self.block),
        });
        Ok(())
    }

    fn effect(&self, _: Context<'_>, _: Ending) -> Effect {
        Effect::Lay(Tool::Redact.name(), self.overlay.clone())
    }

    fn overlay(&self) -> Option<&Arc<Overlay>> {
        Some(&self.overlay)
    }

    fn decoration(&self) -> Option<Decoration> {
        Some(Decoration::Measure(self.block))
    }
}
