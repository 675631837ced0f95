// Seeded randomness for property tests.

/** Uniform numbers in [0, 1) from a linear congruential generator, with helpers. */
export function seeded(seed) {
  let state = BigInt(seed) * 0x9e3779b97f4a7c15n + 1n;
  const next = () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 11n) / 2 ** 53;
  };
  const below = (count) => Math.floor(next() * count);
  return {
    next,
    below,
    pick: (items) => items[below(items.length)],
    normal: () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next()),
  };
}

/** `text` with a few pieces cut, repeated or replaced by `tokens`. */
export function mutate(text, tokens, { below, pick }) {
  let mutated = text;
  for (let edits = 1 + below(4); edits > 0; edits--) {
    const from = below(mutated.length + 1);
    const to = from + pick([0, 1, 1, 2, below(30), below(mutated.length)]);
    const piece = pick(["", pick(tokens), pick(tokens), mutated.slice(from, to).repeat(2)]);
    mutated = mutated.slice(0, from) + piece + mutated.slice(to);
  }
  return mutated;
}
