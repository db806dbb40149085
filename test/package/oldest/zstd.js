import { compress, decompress } from "headgate/gorilla";

const points = Array.from({ length: 1000 }, (_, n) => [n, n % 7]);
console.log(decompress(compress(points, { compression: "zstd" })).length);
