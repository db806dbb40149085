import { expect, test } from "vitest";
import { faster } from "./measure.js";
import { flatMemory } from "./memory.js";
import { headlines, judge, spread } from "./results.js";

const twiceAsFast = { targets: (figures) => [faster(figures, "ours", ["a", "b"], 2)] };
const targetOf = (rounds) => judge(twiceAsFast, rounds).targets[0];
const against100 = (...rates) => rates.map((ours) => ({ ours, a: 100, b: 1 }));

test.each([
  ["met", [200, 300, 250]],
  ["unproven", [190, 300, 250]],
  ["unproven", [100, 210, 150]],
  ["missed", [100, 199, 150]],
  ["missed", [NaN, NaN, NaN]],
])("a target of 200 is %s by rounds of %j", (verdict, rates) => {
  expect(targetOf(against100(...rates)).verdict).toBe(verdict);
});

test("a ratio is to the fastest peer of its own round", () => {
  const target = targetOf([
    { ours: 30, a: 1, b: 10 },
    { ours: 400, a: 100, b: 1 },
    { ours: 5000, a: 1000, b: 1 },
  ]);
  expect(target).toMatchObject({ label: "ours ÷ a", value: 4, values: [3, 4, 5] });
  expect(spread(target)).toBe("3 – 5");
});

test("the table shows a leak that the peak hides, in the workload that has it", () => {
  const benchmark = flatMemory("Memory", "", { tight: null, leaky: null });
  const round = benchmark.combine({
    tight: { peak: 100, "live heap": 5 },
    "tight, 10×": { peak: 110, "live heap": 5 },
    leaky: { peak: 100, "live heap": 5 },
    "leaky, 10×": { peak: 105, "live heap": 10 },
  });
  expect(headlines(judge(benchmark, [round]))).toMatchObject([
    { label: "leaky: live heap, 10× ÷ 1×", verdict: "missed" },
    { label: "tight: peak, 10× ÷ 1×", verdict: "met" },
  ]);
});
