/* eslint-disable @typescript-eslint/no-require-imports */
const { from } = require("rxjs");

exports.read = (input) => from(input);
