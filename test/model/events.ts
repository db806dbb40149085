// The model knows an event only by its id. Large events are views of one buffer or one string,
// and carry the id in their offset or their length, so that making one costs next to nothing.

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const ID_LIMIT = 256 * KiB;

const buffer = new ArrayBuffer(4 * MiB + ID_LIMIT);
const text = "x".repeat(4 * MiB + ID_LIMIT);

const KINDS = {
  number: (id) => id,
  bytes: (id, size) => new Uint8Array(buffer, id, size),
  string: (id, size) =>
    size < ID_LIMIT ? `${id}:${text.slice(0, size / 16)}` : text.slice(0, size + id),
  object: (id, size) => ({
    id,
    body: { rows: [{ text: text.slice(0, size / 2) }, new Uint8Array(buffer, 0, size / 2)] },
  }),
};

const SIZES = {
  tiny: [4],
  medium: [16 * KiB, 64 * KiB],
  large: [MiB],
  huge: [2 * MiB, 4 * MiB],
  mixed: [4, 4, 64 * KiB, 512 * KiB, MiB, 3 * MiB],
};

let handled = 0;

/** Grows whenever an event is made or looked at, which the watchdog takes for progress. */
export const eventsHandled = () => handled;

/** Byte chunks reach their limit soonest. */
const pickKind = (world) =>
  world.chance(world.isCrowded ? 0.6 : 0.2) ? "bytes" : world.pick(...Object.keys(KINDS));

/** Chooses a kind and size of event, and returns the function that makes one from its id. */
export function planEvents(world, kind = pickKind(world)) {
  const size = world.pick("large", "huge", "mixed", ...(world.isCrowded ? [] : ["tiny", "medium"]));
  world.note({ events: kind === "number" ? kind : `${size} ${kind}` });
  const sizes = SIZES[size];
  return (id) => (handled++, KINDS[kind](id, sizes[id % sizes.length]));
}

export function idOf(event): number {
  handled++;
  if (typeof event === "number") return event;
  if (typeof event === "string") {
    return event.length < ID_LIMIT ? parseInt(event) : event.length % ID_LIMIT;
  }
  return event instanceof Uint8Array ? event.byteOffset : event.id;
}
