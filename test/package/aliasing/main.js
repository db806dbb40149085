import { report } from "./program.js";

report().then((result) => console.log(JSON.stringify(result)));
