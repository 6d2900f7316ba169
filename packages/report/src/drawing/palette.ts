// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
export const BLUE = '#0072b2';
export const ORANGE = '#e69f00';
export const GREEN = '#009e73';
export const VERMILION = '#d55e00';
export const GREY = '#8c8c8c';
export const INK = '#1a1a1a';

export const CHAIN_COLOURS = [BLUE, ORANGE, GREEN, '#cc79a7', '#56b4e9', VERMILION, '#555555'];

export const chainColour = (chain: number): string => CHAIN_COLOURS[chain % CHAIN_COLOURS.length];
