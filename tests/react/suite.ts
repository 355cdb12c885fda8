import { describe } from "node:test";
import { actionCases } from "./cases/actions.tsx";
import { chunkCases } from "./cases/chunks.tsx";
import { domainCases } from "./cases/domains.tsx";
import { formCases } from "./cases/forms.tsx";
import { hydrationCases } from "./cases/hydration.tsx";
import { modelCases } from "./cases/models.tsx";
import { providerCases } from "./cases/providers.tsx";
import { queryCases } from "./cases/queries.tsx";
import { serverCases } from "./cases/server.tsx";
import { suspenseCases } from "./cases/suspense.tsx";
import type { Renderer } from "./renderers/renderer.ts";

const topics = {
  "providers": providerCases,
  "models": modelCases,
  "queries": queryCases,
  "Suspense and transitions": suspenseCases,
  "actions and mutations": actionCases,
  "forms": formCases,
  "domains": domainCases,
  "chunks": chunkCases,
  "server rendering": serverCases,
  "hydration": hydrationCases,
};

/** The tests that every renderer must pass. */
export function describeBindings(renderer: Renderer): void {
  for (const [topic, cases] of Object.entries(topics)) {
    describe(`${topic} in ${renderer.name}`, () => cases(renderer));
  }
}
