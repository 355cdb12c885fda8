import { react } from "./renderers/react.ts";
import { describeBindings } from "./suite.ts";

describeBindings(react);
