// Plain numbers, so that the bundler can write them into the loops that run for every byte.
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const COMMA = 0x2c;
export const DASH = 0x2d;
export const DOT = 0x2e;
export const SLASH = 0x2f;
export const COLON = 0x3a;
export const AT = 0x40;
export const OPEN = 0x5b;
export const BACKSLASH = 0x5c;
export const BRACE = 0x7b;
/** `##@@` as a little-endian word. */
export const SEPARATOR_WORD = 0x40402323;
