use super::Colour;

/// Hues from Okabe and Ito's colour-blind-safe set. www/site/parts.css matches.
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
    /// For things that are compared. None is red, which means unsafe.
    pub series: [Colour; 8],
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
        unsafe_area: Colour::hex(0xfde3e1),
        wall: Colour::hex(0xbf3b2f),
        alarm: Colour::hex(0xd4112a),
        series: [
            Colour::hex(0x0b62a8),
            Colour::hex(0xd98e00),
            Colour::hex(0x008a65),
            Colour::hex(0xc2629a),
            Colour::hex(0x1c2530),
            Colour::hex(0x45a9e0),
            Colour::hex(0x7a4a1d),
            Colour::hex(0x858c96),
        ],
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
        unsafe_area: Colour::hex(0x4d1b28),
        wall: Colour::hex(0xff8585),
        alarm: Colour::hex(0xff5c6c),
        series: [
            Colour::hex(0x62b5f5),
            Colour::hex(0xf0b429),
            Colour::hex(0x2fc79a),
            Colour::hex(0xe69ac6),
            Colour::hex(0xe7ebf0),
            Colour::hex(0x4a78e0),
            Colour::hex(0xb98a5e),
            Colour::hex(0x838c99),
        ],
    };
}
