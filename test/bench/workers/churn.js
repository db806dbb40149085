import { map } from "headgate";
import { churn } from "./tasks.js";

export default map(churn);
