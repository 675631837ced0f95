/**
 * Bounds how many objects of one kind live in WebAssembly's memory, which the garbage collector
 * does not feel and callers never free. The one longest unused is put away as text, and made again
 * when it is next used.
 * @template {{ free(): void }} Resident
 * @param {number} most
 * @param {(text: string) => Resident} revive
 * @returns {(first: Resident, asText: (resident: Resident) => string) => () => Resident}
 *   Takes in a new one, and returns the way to reach it.
 */
export function residents(most, revive) {
  /** @type {Set<() => void>} How to put each away, the most recently used last. */
  const present = new Set();

  return (first, asText) => {
    /** @type {Resident | string} */
    let held = first;

    function putAway() {
      if (typeof held === "string") return;
      const resident = held;
      try {
        held = asText(resident);
        resident.free();
      } catch {
        // Too large for a text: it is left to the garbage collector.
      }
    }

    function reach() {
      if (typeof held === "string") held = revive(held);
      present.delete(putAway);
      present.add(putAway);
      if (present.size > most) {
        const [oldest] = present;
        present.delete(oldest);
        oldest();
      }
      return held;
    }

    reach();
    return reach;
  };
}
