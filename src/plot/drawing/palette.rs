use super::Colour;

/// Hues from Okabe and Ito's colour-blind-safe set. The legend in www/page/style.css matches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Palette {
    pub paper: Colour,
    pub ink: Colour,
    pub muted: Colour,
    pub grid: Colour,
    pub contour: Colour,
    pub path: Colour,
    pub probe: Colour,
    pub safe: Colour,
    pub unsafe_area: Colour,
    pub wall: Colour,
    pub alarm: Colour,
}

impl Palette {
    pub const LIGHT: Self = Self {
        paper: Colour::hex(0xffffff),
        ink: Colour::hex(0x1c2530),
        muted: Colour::hex(0x5d6877),
        grid: Colour::hex(0xe6e9ee),
        contour: Colour::hex(0x5a7ca3),
        path: Colour::hex(0x0b62a8),
        probe: Colour::hex(0xe69f00),
        safe: Colour::hex(0x009e73),
        unsafe_area: Colour::hex(0xfae6dc),
        wall: Colour::hex(0xb8490a),
        alarm: Colour::hex(0xd4112a),
    };

    pub const DARK: Self = Self {
        paper: Colour::hex(0x171c23),
        ink: Colour::hex(0xe7ebf0),
        muted: Colour::hex(0x9ba6b4),
        grid: Colour::hex(0x2a313b),
        contour: Colour::hex(0x7f9fc4),
        path: Colour::hex(0x62b5f5),
        probe: Colour::hex(0xf0b429),
        safe: Colour::hex(0x2fc79a),
        unsafe_area: Colour::hex(0x3a2620),
        wall: Colour::hex(0xf08c50),
        alarm: Colour::hex(0xff5c6c),
    };
}
