// As TypeScript compiles `export default`.
Object.defineProperty(exports, "__esModule", { value: true });
exports.default = require("headgate").map((n) => n * 2);
