import { sql } from "@weft/db";
import type { Database } from "../server/database.ts";

const DEMOS = [{
  slug: "harbour",
  name: "Harbour crew",
  tasks: {
    todo: [
      "Order two fenders for the pilot boat",
      "Repaint the slipway markings",
      "Book the crane for Friday",
    ],
    doing: ["Service the fuel pump", "Chart the new moorings"],
    done: ["Replace the pier's lamp"],
  },
}, {
  slug: "orchard",
  name: "Orchard co-op",
  tasks: {
    todo: ["Net the cherry trees", "Label this year's cider"],
    doing: ["Prune the north rows"],
    done: ["Mend the press", "Count the crates"],
  },
}];

/** Fills a database that has no workspaces yet. Several processes may try at once. */
export async function seed(db: Database): Promise<void> {
  await db.unscoped().transaction(async (tx) => {
    await tx.query(sql`lock table workspaces in share row exclusive mode`);
    if (await tx.workspaces.count() > 0) return;
    for (const [position, { tasks, ...workspace }] of DEMOS.entries()) {
      const { id } = await tx.workspaces.create({ data: { ...workspace, position } });
      const rows = (["todo", "doing", "done"] as const)
        .flatMap((status) => tasks[status].map((title) => ({ title, status, workspaceId: id })));
      await tx.tasks.createMany({
        data: rows.map((row, age) => ({
          ...row,
          createdAt: new Date(Date.now() - age * 3_600_000),
        })),
      });
    }
  });
}
