// Days and microseconds to text and back. Postgres counts both from 2000-01-01, and reaches
// further into the future than a Date does.

export const EPOCH_MS = 946_684_800_000;
export const DAY_MS = 86_400_000;
export const DAY_MICROS = 86_400_000_000;
/** The Gregorian calendar repeats every 400 years, which brings any day within a Date's range. */
const CYCLE_DAYS = 146_097;

const DAY = /^(\d{4,7})-(\d\d)-(\d\d)$/;
const CLOCK = /^(\d\d):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6})0*)?)?$/;
const TIMESTAMP = /^([\d-]{10,13})(?:[T ]([\d:.]+)(Z|([+-])(\d\d)(?::?([0-5]\d))?)?)?( BC)?$/;

function pad(value: number, width: number): string {
  return String(value).padStart(width, "0");
}

/** `rest` goes between the day and the era. */
export function formatDay(days: number, rest = ""): string {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const date = new Date(EPOCH_MS + (days - cycles * CYCLE_DAYS) * DAY_MS);
  const year = date.getUTCFullYear() + cycles * 400;
  const monthAndDay = `${pad(date.getUTCMonth() + 1, 2)}-${pad(date.getUTCDate(), 2)}`;
  return `${pad(year > 0 ? year : 1 - year, 4)}-${monthAndDay}${rest}${year > 0 ? "" : " BC"}`;
}

export function parseDay(text: string, beforeChrist: boolean): number | undefined {
  const match = DAY.exec(text);
  if (!match || Number(match[1]) === 0) return undefined;
  const year = beforeChrist ? 1 - Number(match[1]) : Number(match[1]);
  const month = Number(match[2]) - 1;
  const cycles = Math.floor((year - 2000) / 400);
  const time = Date.UTC(year - cycles * 400, month, Number(match[3]));
  if (new Date(time).getUTCMonth() !== month) return undefined;
  return (time - EPOCH_MS) / DAY_MS + cycles * CYCLE_DAYS;
}

function formatClock(micros: number): string {
  const seconds = Math.floor(micros / 1e6);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const fraction = `.${pad(micros % 1e6, 6)}`.replace(/\.?0*$/, "");
  return parts.map((part) => pad(part, 2)).join(":") + fraction;
}

export function parseClock(text: string): number | undefined {
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, hours, minutes, seconds = "0", fraction = ""] = match;
  const micros = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1e6 +
    Number(fraction.padEnd(6, "0"));
  return micros <= DAY_MICROS ? micros : undefined;
}

export function formatTimestamp(micros: bigint, zone: string): string {
  const day = BigInt(DAY_MICROS);
  const clock = (micros % day + day) % day;
  return formatDay(Number((micros - clock) / day), `T${formatClock(Number(clock))}${zone}`);
}

/** Reads ISO 8601. Text with no offset is taken as UTC, and has `zoned` false. */
export function parseTimestamp(text: string): { micros: bigint; zoned: boolean } | undefined {
  const match = TIMESTAMP.exec(text);
  if (!match) return undefined;
  const [, day, time = "00:00", zone, sign, hours = "0", minutes = "0", era] = match;
  const days = parseDay(day, era !== undefined);
  const clock = parseClock(time);
  if (days === undefined || clock === undefined || Number(hours) > 15) return undefined;
  const offset = (Number(hours) * 60 + Number(minutes)) * (sign === "-" ? -60e6 : 60e6);
  const micros = BigInt(days) * BigInt(DAY_MICROS) + BigInt(clock - offset);
  return { micros, zoned: zone !== undefined };
}
