// Averages each sensor by the minute of its readings, some of which arrive out of order.
import { Flow } from "headgate/flow";

const readings = [
  { sensor: "inlet", second: 10, celsius: 20 },
  { sensor: "outlet", second: 20, celsius: 40 },
  { sensor: "inlet", second: 70, celsius: 30 },
  { sensor: "inlet", second: 50, celsius: 22 }, // Behind, but within the allowed lateness.
  { sensor: "outlet", second: 95, celsius: 44 },
  { sensor: "outlet", second: 30, celsius: 99 }, // Too late: the first minute closed at 90.
];

const averages = await Flow.from(readings)
  .partition({
    key: (reading) => reading.sensor,
    window: {
      type: "fixed",
      size: 60,
      time: (reading) => reading.second,
      allowedLateness: 30,
      onLate: ({ sensor, second }) => console.log("late:", sensor, second), // => late: outlet 30
    },
  })
  .groupBy((reading) => reading.sensor)
  .onTrigger((bySensor, { window, trigger }) => {
    // On "watermark" the minute is over but may still change, which would suit a live display.
    if (trigger !== "done") return {};
    const events = [...bySensor].map(([sensor, group]) => {
      const mean = group.reduce((sum, { celsius }) => sum + celsius, 0) / group.length;
      return `minute ${window.id / 60}, ${sensor}: ${mean}`;
    });
    return { events };
  })
  .toArray();

console.log(averages.sort().join("\n"));
// => minute 0, inlet: 21
// => minute 0, outlet: 40
// => minute 1, inlet: 30
// => minute 1, outlet: 44
