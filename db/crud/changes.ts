import type { ChangeSource } from "@weft/fetch/server";
import type { Resource } from "./resource.ts";

const CHANNEL = "weft_live";

interface Notification {
  table?: unknown;
  tenant?: unknown;
}

function parse(payload: string): Notification | null {
  try {
    return JSON.parse(payload);
  } catch {
    // Any session may notify on the channel, and only the triggers' messages matter.
    return null;
  }
}

/** Hears the notifications of a live table's trigger. A pool's listeners share one connection. */
export function changesOf(resource: Resource, name: string): ChangeSource {
  const { table, internals: { pool } } = resource;
  return {
    async admit(context) {
      const ctx = resource.enter(context);
      resource.requireTenant(ctx, name);
      await resource.authorize("list", name, ctx);
      return table.tenancy ? resource.tenantOf(context)! : null;
    },
    listen(onChange, onError) {
      const hear = (payload: string) => {
        const notification = parse(payload);
        if (notification?.table !== table.name) return;
        onChange(typeof notification.tenant === "string" ? notification.tenant : null);
      };
      // Whatever was written while the connection was down went unheard.
      return pool.listen(CHANNEL, hear, { onReconnect: () => onChange(null), onError });
    },
  };
}
