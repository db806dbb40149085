import { corpusPath } from "../../support/corpus.js";
import { testVectors } from "./vectors.js";

testVectors(corpusPath("gorilla-stream/vectors"), 42);
