// A workbook's sheet is read as separated text with these marks. Unicode keeps them out of all text that is exchanged.

/** After each cell. A row ends at its last cell that has a value. */
export const CELL_END = '\uFDD0';
export const CELL_LINE_BREAK = '\uFDD1';
