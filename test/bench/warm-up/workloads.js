const numbers = (n) => n;
const fractions = (n) => n / 7;
const words = (n) => `word${n % 100}`;

/**
 * A dozen unrelated jobs. Each callback is written out, because V8 treats all closures of one
 * function literal as one target, and can still inline them.
 *
 * `event` makes the input. `project`, `task`, `expand` and `key` take an event, and give results
 * of the same kind where they give events. `keep` and `fold`, which starts from 0, take either.
 */
export const WORKLOADS = [
  {
    event: numbers,
    project: (n) => n * 3,
    keep: (n) => n % 5 !== 0,
    fold: (total, n) => total + n,
    task: async (n) => n + 2,
    expand: (n) => [n, n + 1],
    key: (n) => n % 7,
  },
  {
    event: words,
    project: (word) => word.toUpperCase(),
    keep: (word) => word.length > 5,
    fold: (total, word) => total + word.length,
    task: async (word) => word.trim(),
    expand: (word) => [word, "and"],
    key: (word) => word,
  },
  {
    event: (n) => ({ id: n, price: n % 50 }),
    project: ({ id, price }) => ({ id, price: price * 2 }),
    keep: (order) => order.price > 10,
    fold: (total, order) => total + order.price,
    task: async (order) => order,
    expand: (order) => [order],
    key: (order) => order.price,
  },
  {
    event: fractions,
    project: (x) => Math.sqrt(x),
    keep: (x) => x > 1.5,
    fold: (largest, x) => Math.max(largest, x),
    task: async (x) => x / 2,
    expand: (x) => [x, -x],
    key: (x) => Math.floor(x) % 11,
  },
  {
    event: (n) => `/users/${n}`,
    project: (path) => path.slice(1),
    keep: (path) => !path.endsWith("0"),
    fold: (hash, path) => hash ^ path.charCodeAt(3),
    task: async (path) => `${path}/`,
    expand: (path) => [path, path, "/"],
    key: (path) => path.at(-1),
  },
  {
    event: (n) => ({ name: words(n), active: n % 3 > 0 }),
    project: (user) => ({ name: user.name, active: !user.active }),
    keep: (user) => user.active,
    fold: (total, user) => total + user.name.length,
    task: async (user) => ({ name: user.name, active: true }),
    expand: (user) => (user.active ? [user] : []),
    key: (user) => user.name,
  },
  {
    event: (n) => -n,
    project: (n) => n ^ 0x55,
    keep: (n) => (n & 3) > 0,
    fold: (bits, n) => bits | n,
    task: async (n) => n >> 1,
    expand: (n) => [n, 0, n],
    key: (n) => n & 15,
  },
  {
    event: (n) => String(n),
    project: (digits) => digits.padStart(4, "0"),
    keep: (digits) => digits.includes("1"),
    fold: (total, digits) => total + Number(digits),
    task: async (digits) => digits + "0",
    expand: (digits) => [digits[0], digits],
    key: (digits) => digits.length,
  },
  {
    event: (n) => [n, fractions(n)],
    project: (point) => [point[0] + 1, point[1]],
    keep: (point) => point[0] % 4 > 0,
    fold: (total, point) => total + point[1],
    task: async (point) => [point[0], 0],
    expand: (point) => [point, point],
    key: (point) => point[0] % 13,
  },
  {
    event: (n) => 1.7e12 + n * 1000,
    project: (time) => time - 500,
    keep: (time) => time % 3000 > 600,
    fold: (_, time) => time,
    task: async (time) => time + 1,
    expand: (time) => [time],
    key: (time) => time % 9000,
  },
  {
    event: (n) => `${n % 4 ? "info" : "warn"} request ${n}`,
    project: (line) => `${line}\n`,
    keep: (line) => line.startsWith("info"),
    fold: (lines) => lines + 1,
    task: async (line) => line,
    expand: (line) => [line.slice(0, 4), line],
    key: (line) => line[0],
  },
  {
    event: (n) => ({ sensor: n % 20, reading: { value: fractions(n) } }),
    project: ({ sensor, reading }) => ({ sensor: sensor + 1, reading }),
    keep: ({ reading }) => reading.value < 100,
    fold: (least, { reading }) => Math.min(least, reading.value),
    task: async ({ reading }) => ({ sensor: 0, reading }),
    expand: (sample) => [sample, sample, sample],
    key: (sample) => sample.sensor,
  },
];
