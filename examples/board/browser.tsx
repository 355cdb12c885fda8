import { hydrate } from "preact";
import { App } from "./app.tsx";

hydrate(<App />, document.getElementById("app")!);
