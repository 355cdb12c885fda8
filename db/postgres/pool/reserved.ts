import type { Session } from "../session/session.ts";
import type { ReservedConnection } from "./queryable.ts";
import type { Defaults } from "./request.ts";
import { Scope } from "./transaction.ts";

export class Reservation extends Scope implements ReservedConnection {
  #giveBack: (discard: boolean) => void;

  constructor(session: Session, defaults: Defaults, giveBack: (discard: boolean) => void) {
    super(session, defaults, 0);
    this.#giveBack = giveBack;
  }

  get pooled(): boolean {
    return this.session.pooled;
  }

  release({ discard = false }: { discard?: boolean } = {}): void {
    if (this.ended) return;
    this.ended = true;
    this.#giveBack(discard);
  }

  [Symbol.dispose](): void {
    this.release();
  }
}
