/** Like `now` in clock.ts, but captured on loading, so that fake timers do not stop it. */
export const realNow = /* @__PURE__ */ performance.now.bind(performance);
