// Draws every ratio that has a target as a bar on a logarithmic axis.
import { formatNumber, ratiosOf, type SuiteResult } from "./figures.ts";

const ROW = 18;
const LABELS = 560;
const WIDTH = 960;
const TICKS = [0.25, 0.5, 1, 2, 5, 10, 25, 100];

function x(ratio: number): number {
  const [low, high] = [TICKS[0]!, TICKS.at(-1)!];
  const share = Math.log(Math.min(Math.max(ratio, low), high) / low) / Math.log(high / low);
  return Math.round(LABELS + share * (WIDTH - LABELS - 60));
}

function text(left: number, top: number, content: string, attributes = ""): string {
  const escaped = content.replaceAll("`", "").replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${left}" y="${top + 13}" ${attributes}>${escaped}</text>`;
}

export function chartOf(suites: SuiteResult[]): string {
  const rows: string[] = [];
  let top = 2 * ROW;
  for (const { name, figures } of suites) {
    const bars = figures.flatMap((figure) => ratiosOf(figure).map((bar) => ({ ...bar, figure })));
    if (bars.length === 0) continue;
    rows.push(text(8, top += 6, name, 'font-weight="bold"'));
    top += ROW;
    for (const { figure, peer, ratio, atLeast } of bars) {
      const [left, right] = [x(Math.min(ratio, 1)), x(Math.max(ratio, 1))];
      const fill = ratio >= atLeast ? "#2f7d6d" : "#c2622d";
      rows.push(
        text(LABELS - 8, top, `${figure.workload} · ${peer}`, 'text-anchor="end"') +
          `<rect x="${left}" y="${top + 3}" width="${right - left}" height="12" fill="${fill}"/>` +
          `<rect x="${x(atLeast) - 1}" y="${top + 1}" width="2" height="16" fill="#111"/>` +
          text(Math.max(right, x(atLeast)) + 6, top, `${formatNumber(ratio)}x`),
      );
      top += ROW;
    }
  }
  const axis = TICKS.map((tick) =>
    `<path d="M${x(tick)} ${2 * ROW}V${top}" stroke="${tick === 1 ? "#777" : "#e4e4e4"}"/>` +
    text(x(tick), ROW, `${tick}x`, 'text-anchor="middle"')
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${
      top + 8
    }" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(8, 2, "Times better than the peer. The black mark is the target; orange bars miss it."),
    ...axis,
    ...rows,
    "</svg>\n",
  ].join("\n");
}
