import { from } from "rxjs";

export const read = (input) => from(input);
