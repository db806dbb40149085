type ViewType = new (buffer: ArrayBuffer) => ArrayBufferView;

function isPartial(view: ArrayBufferView): boolean {
  return view.byteLength < view.buffer.byteLength;
}

/**
 * Cloning a view copies the whole buffer behind it. So an event that views part of one is replaced
 * by a copy of that part, whose buffer is added to `copies`.
 */
export function trimViews(events: unknown[], copies: Set<ArrayBuffer>): void {
  for (let i = 0; i < events.length; i++) {
    const view = events[i];
    if (!ArrayBuffer.isView(view) || !(view.buffer instanceof ArrayBuffer)) continue;
    if (!isPartial(view)) continue;
    const copy = view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength);
    // The tag names the built-in type, also for a subclass such as Buffer.
    const type: ViewType = Reflect.get(globalThis, Reflect.get(view, Symbol.toStringTag));
    events[i] = new type(copy);
    copies.add(copy);
  }
}

/** The buffers in `events`, at any depth, less those that a view covers only in part. */
export function movableBuffers(events: readonly unknown[]): Set<ArrayBuffer> {
  const movable = new Set<ArrayBuffer>();
  const shared = new Set<ArrayBuffer>();
  const found = new Set<object>([events]);
  for (const value of found) {
    if (value instanceof ArrayBuffer) {
      if (value.byteLength > 0) movable.add(value);
    } else if (ArrayBuffer.isView(value)) {
      if (isPartial(value)) shared.add(value.buffer as ArrayBuffer);
      else found.add(value.buffer);
    } else {
      const isCollection = Array.isArray(value) || value instanceof Map || value instanceof Set;
      for (const part of isCollection ? value : Object.values(value)) {
        if (typeof part === "object" && part !== null) found.add(part);
      }
    }
  }
  for (const buffer of shared) movable.delete(buffer);
  return movable;
}
