// Counts words in four partitions, and merges the three most frequent of each.
import { from, lines } from "headgate";
import { Flow } from "headgate/flow";

const text = new Response("the gate holds the water\nthe water waits\nopen the gate\nwater runs");

const [mostFrequent] = await Flow.from(from(text).pipe(lines()))
  .flatMap((line) => line.split(" "))
  .partition({ stages: 4 }) // A word always reaches the same stage, so no count is split.
  .reduce(
    () => new Map<string, number>(),
    (seen, word) => seen.set(word, (seen.get(word) ?? 0) + 1),
  )
  .takeSort(3, ([, a], [, b]) => b - a)
  .toArray();

console.log(mostFrequent); // => [ [ 'the', 4 ], [ 'water', 3 ], [ 'gate', 2 ] ]
