import { drift, quantize, type Random, sine } from "./series-math.js";

const MINUTE = 60_000;
const HOUR = 3_600_000;
const DAY = 86_400_000;
const YEAR = 31_557_600_000;

/** Makes a function that gives the reading at each time, when called once an interval. */
export type Model = (random: Random, interval: number) => (time: number) => number;

/** From -1 to 1 and back over `period`, highest at `peak`. */
function cycle(time: number, period: number, peak: number): number {
  return sine((time - peak) / period + 0.25);
}

export const temperature: Model = (random, interval) => {
  const weather = drift(random, interval, 3 * DAY, 2);
  return (time) => {
    const climate = 12 + 8 * cycle(time, YEAR, 200 * DAY) + 5 * cycle(time, DAY, 15 * HOUR);
    return quantize(climate + weather() + random.noise(0.05), 10);
  };
};

export const industrialSensor: Model = (random, interval) => {
  const calibration = drift(random, interval, DAY, 0.5);
  const chooseSetPoint = (): number => 10 * Math.floor(random.between(6, 13));
  let setPoint = chooseSetPoint();
  let level = setPoint;
  return () => {
    if (random.chance(interval / (interval + 20 * MINUTE))) setPoint = chooseSetPoint();
    level += ((setPoint - level) * interval) / (interval + MINUTE / 2);
    const glitch = random.chance(0.001) ? random.between(15, 40) : 0;
    return quantize(level + calibration() + glitch + random.noise(0.05), 100);
  };
};

export const serverMetrics: Model = (random, interval) => {
  const background = drift(random, interval, 10 * MINUTE, 3);
  let burst = 0;
  return (time) => {
    burst *= MINUTE / (MINUTE + interval);
    if (random.chance(0.005)) burst += random.between(25, 70);
    const load = 30 + 15 * cycle(time, DAY, 14 * HOUR) + background() + burst + random.noise(1);
    return quantize(Math.min(100, Math.max(0, load)), 10);
  };
};

export const stockPrices: Model = (random, interval) => {
  const mood = drift(random, interval, 2 * HOUR, 0.4);
  // 30% a year, capped so that no step takes the price to zero.
  const volatility = Math.min(0.1, 0.3 * Math.sqrt(interval / YEAR));
  let price = random.between(50, 250);
  return () => {
    price = Math.max(0.01, price * (1 + random.noise(volatility * (1 + mood()))));
    return quantize(price, 100);
  };
};

export const vibration: Model = (random, interval) => {
  const load = drift(random, interval, 5000, 0.1);
  const phases = [random.between(0, 1), random.between(0, 1), random.between(0, 1)];
  return (time) => {
    // A shaft at 29.5 Hz is back where it started every two seconds.
    const turns = ((time % 2000) * 29.5) / 1000;
    const wave =
      sine(turns + phases[0]) +
      0.4 * sine(2 * turns + phases[1]) +
      0.2 * sine(3 * turns + phases[2]);
    return Math.fround(wave * (1 + load()) + random.noise(0.05));
  };
};

export const mixed: Model = (random, interval) => {
  const models = [temperature, industrialSensor, serverMetrics, stockPrices, vibration];
  const readers = models.map((model) => model(random, interval));
  let current = -1;
  let left = 0;
  return (time) => {
    if (left === 0) {
      current = (current + 1) % readers.length;
      left = Math.floor(random.between(100, 200));
    }
    left--;
    return readers[current](time);
  };
};
