// The library's own stream holds a block as an array of numbers and cannot be paused, so its decoder is used directly.
declare module 'unbzip2-stream/lib/bzip2.js' {
  /** Gives the next bits. With null it moves on to the start of a byte. */
  type Bits = (count: number | null) => number;
  const bzip2: {
    /** Gives the size of the stream's blocks, in units of 100,000 bytes. */
    header(bits: Bits): number;
    /** Decodes one block. Gives the stream's checksum so far, or null at the stream's end. */
    decompress(bits: Bits, write: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
  };
  export default bzip2;
}
