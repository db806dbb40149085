import { map } from "headgate";
import { compress } from "headgate/gorilla";

// An ordinary operator. Each thread runs one instance of it.
export default map(({ name, timestamps, values }) => ({
  name,
  bytes: compress({ timestamps, values }),
}));
