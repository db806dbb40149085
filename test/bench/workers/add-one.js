import { map } from "headgate";
import { addOne } from "./tasks.js";

export default map(addOne);
