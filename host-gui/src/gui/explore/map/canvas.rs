//! Smooth discs and lines in an image. As shapes, a million of them would take seconds a frame.

use eframe::egui::{Color32, ColorImage};

pub type Rgb = [u8; 3];

pub struct Canvas {
    pub size: [usize; 2],
    pub pixels: Vec<Color32>,
}

impl Canvas {
    pub fn new(size: [usize; 2], [red, green, blue]: Rgb) -> Self {
        let pixels = vec![Color32::from_rgb(red, green, blue); size[0] * size[1]];
        Self { size, pixels }
    }

    #[inline]
    fn blend(&mut self, x: usize, y: usize, ink: Rgb, opacity: f32) {
        if x < self.size[0] && y < self.size[1] && opacity > 0.0 {
            let (pixel, weight) = (
                &mut self.pixels[y * self.size[0] + x],
                (256.0 * opacity) as u32,
            );
            let mix = |old: u8, new: u8| {
                ((u32::from(old) * (256 - weight) + u32::from(new) * weight) >> 8) as u8
            };
            *pixel = Color32::from_rgb(
                mix(pixel.r(), ink[0]),
                mix(pixel.g(), ink[1]),
                mix(pixel.b(), ink[2]),
            );
        }
    }

    pub fn disc(&mut self, [x, y]: [f32; 2], radius: f32, ink: Rgb, opacity: f32) {
        // The rim fades over a pixel, linearly in the squared distance, which needs no root.
        let (outer, fade) = ((radius + 0.5) * (radius + 0.5), 0.5 / radius);
        for row in (y - radius) as usize..(y + radius + 1.0) as usize {
            for column in (x - radius) as usize..(x + radius + 1.0) as usize {
                let (across, down) = (column as f32 + 0.5 - x, row as f32 + 0.5 - y);
                let cover = ((outer - across * across - down * down) * fade).min(1.0);
                self.blend(column, row, ink, opacity * cover);
            }
        }
    }

    /// A pixel wide, by Wu's algorithm.
    pub fn line(&mut self, from: [f64; 2], to: [f64; 2], ink: Rgb, opacity: f32) {
        let along = usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs());
        let (low, high) = (from[along].min(to[along]), from[along].max(to[along]));
        let slope = (to[1 - along] - from[1 - along]) / (to[along] - from[along]);
        for step in (low + 0.5) as usize..((high + 0.5) as usize).min(self.size[along]) {
            let aside = from[1 - along] + slope * (step as f64 + 0.5 - from[along]) - 0.5;
            if !(0.0..self.size[1 - along] as f64).contains(&aside) {
                continue;
            }
            let (near, share) = (aside as usize, aside.fract() as f32);
            for (side, cover) in [(near, 1.0 - share), (near + 1, share)] {
                let (x, y) = if along == 0 {
                    (step, side)
                } else {
                    (side, step)
                };
                self.blend(x, y, ink, opacity * cover);
            }
        }
    }

    /// Fills what closed lines enclose, by the even-odd rule down each column.
    pub fn fill(&mut self, edges: impl Iterator<Item = [[f64; 2]; 2]>, [red, green, blue]: Rgb) {
        let [width, height] = self.size;
        let mut flips = vec![false; width * (height + 1)];
        for [from, to] in edges {
            let (left, right) = (from[0].min(to[0]), from[0].max(to[0]));
            for x in (left + 0.5) as usize..((right + 0.5) as usize).min(width) {
                let y =
                    from[1] + (x as f64 + 0.5 - from[0]) / (to[0] - from[0]) * (to[1] - from[1]);
                flips[((y + 0.5) as usize).min(height) * width + x] ^= true;
            }
        }
        let (mut is_inside, ink) = (vec![false; width], Color32::from_rgb(red, green, blue));
        for (pixels, flips) in self.pixels.chunks_mut(width).zip(flips.chunks(width)) {
            for x in 0..width {
                is_inside[x] ^= flips[x];
                if is_inside[x] {
                    pixels[x] = ink;
                }
            }
        }
    }

    pub fn image(self) -> ColorImage {
        ColorImage::new(self.size, self.pixels)
    }
}
