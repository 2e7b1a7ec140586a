// Math.random takes no seed. A seed must give the same sample data in every release, so the generator is fixed here.
/** Repeatable numbers in [0, 1): a 32-bit linear congruential generator, with the constants from Numerical Recipes. */
export function seeded(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}
