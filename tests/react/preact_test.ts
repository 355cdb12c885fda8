import { preact } from "./renderers/preact.ts";
import { describeBindings } from "./suite.ts";

describeBindings(preact);
