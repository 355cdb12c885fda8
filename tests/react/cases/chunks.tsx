// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assertEquals } from "@std/assert";
import { createChunk } from "@weft/model/chunk";
import { manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, testsOf } from "../screen.ts";

export function chunkCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { useInfiniteQuery, useMutation, useQuery } = renderer.weft;

  function createUsers() {
    const call = manual<string[]>();
    const users = createChunk({
      name: "users",
      initialState: {},
      queries: () => ({
        fetchUsers: { fn: (page: number) => call(page), type: "query" as const },
        createUser: { fn: (name: string) => call(name), type: "mutation" as const },
        usersFeed: {
          fn: (cursor: number) => Promise.resolve({ cursor }),
          type: "infiniteQuery" as const,
          initialPageParam: 0,
          getNextPageParam: ({ cursor }: { cursor: number }) => cursor < 1 ? cursor + 1 : undefined,
        },
      }),
    });
    return { call, users };
  }

  it("shows a chunk's query by its arguments, with no provider", async (screen) => {
    const { call, users } = createUsers();
    function Roster({ page }: { page: number }) {
      const crew = useQuery(users.queries.fetchUsers, page);
      if (crew.isError) return <a onClick={crew.refetch}>{String(crew.error)}</a>;
      return <p>{crew.isPending ? "Loading..." : crew.data?.join()}</p>;
    }
    await screen.render(<Roster page={1} />);
    await screen.shows("Loading...");
    await call.answer(0, ["Ines"]);
    await screen.shows("Ines");
    await screen.render(<Roster page={2} />);
    await call.fail(1, "Offline");
    await screen.shows("Error: Offline");
    await screen.click("a");
    await call.answer(2, ["Tomas"]);
    await screen.shows("Tomas");
    await screen.render(<Roster page={1} />);
    assertEquals([screen.text, call.calls.map(({ args }) => args)], ["Ines", [[1], [2], [2]]]);
    users.dispose();
  });

  it("takes a last { enabled } as the options", async (screen) => {
    const { call, users } = createUsers();
    const Status = ({ enabled }: { enabled: boolean }) =>
      useQuery(users.queries.fetchUsers, 1, { enabled }).status;
    await screen.render(<Status enabled={false} />);
    await screen.shows("idle");
    await screen.render(<Status enabled />);
    await call.answer(0, []);
    await screen.shows("success");
    assertEquals(call.calls[0].args, [1]);
    users.dispose();
  });

  it("shares a chunk's mutation, and pages its infinite query", async (screen) => {
    const { call, users } = createUsers();
    function Create() {
      const { mutate, status } = useMutation(users.queries.createUser);
      return <a onClick={() => mutate("Ines")}>{status}</a>;
    }
    function Feed() {
      const { data, hasNextPage, fetchNextPage } = useInfiniteQuery(users.queries.usersFeed);
      return <b onClick={fetchNextPage}>{data.pageParams}{hasNextPage && "+"}</b>;
    }
    await screen.render(
      <p>
        <Create />
        <Create />
        <Feed />
      </p>,
    );
    await screen.shows("idleidle0+");
    await screen.click("a");
    await screen.click("b");
    await screen.shows("pendingpending01");
    await call.fail(0, "Taken");
    await screen.shows("errorerror01");
    users.dispose();
  });
}
