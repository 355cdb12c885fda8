/** The driver's end of a byte stream to Postgres. */
export interface Wire {
  /** Sends whole protocol messages. The bytes are not changed afterwards. */
  write(bytes: Uint8Array): void;
  /** Ends the stream. Nothing is received after it. */
  close(): void;
  /** Resolves when more may be written without piling up in memory. */
  drained?(): Promise<void>;
  /** Stops or restarts receiving. */
  setPaused?(paused: boolean): void;
}

/** Where a {@linkcode Wire} delivers. */
export interface Receiver {
  /** Takes the next bytes, cut anywhere. They must not be changed afterwards. */
  onData(bytes: Uint8Array): void;
  /** Tells that the stream has ended. */
  onClose(cause?: unknown): void;
}

/**
 * A Postgres with a single backend in this process, in place of a socket. `embedded` of
 * `@weft/db/embedded` makes one. A pool on it has one connection and cannot cancel statements.
 */
export interface Transport {
  /** Resolves when the database has started. No timeout runs before that. */
  ready(): Promise<void>;
  /** Opens a stream, on which the driver starts with a StartupMessage. */
  open(receiver: Receiver): Wire;
}
