/**
 * Acknowledged pipelines of producers, processors and batchers, after Elixir's Broadway.
 *
 * @module headgate/pipeline
 */

export {
  type Acknowledger,
  createMessage,
  type Message,
  type MessageOptions,
  type Metadata,
} from "./message.js";
