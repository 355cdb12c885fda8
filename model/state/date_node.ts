import { LIVE, StateNode } from "./node.ts";

/**
 * A live Date. It is a real Date with setters of its own, since `Intl`, `new Date(date)` and
 * `structuredClone` see through no proxy.
 */
export class DateNode extends StateNode<Date> {
  proxy: Date = this.writable();

  constructor(date: Date) {
    super(date);
    const live = Object.defineProperty(this.proxy, LIVE, { value: this });
    for (const name of Object.getOwnPropertyNames(Date.prototype)) {
      if (!name.startsWith("set")) continue;
      const set = Reflect.get(Date.prototype, name);
      Object.defineProperty(live, name, {
        value: (...args: number[]) => {
          const time = set.apply(new Date(live), args);
          if (!Object.is(time, live.getTime())) this.write(() => set.apply(live, args));
          return time;
        },
      });
    }
  }

  /** Its getters are native, so whoever is handed the Date subscribes to it. */
  override reveal(): object {
    this.capture();
    return this.proxy;
  }
}
