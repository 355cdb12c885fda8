/** One measurement. In every unit, less is better. */
export interface Figure {
  workload: string;
  unit: string;
  /** By contestant; the first is Weft. */
  values: Record<string, number>;
  /** Weft must be `atLeast` times better than the peer, or than the best of several peers. */
  targets?: { peer: string | string[]; atLeast: number }[];
  /** Weft's own value must not exceed this. */
  atMost?: number;
}

export interface SuiteResult {
  name: string;
  method: string;
  machine: string;
  figures: Figure[];
}

export interface Ratio {
  peer: string;
  ratio: number;
  atLeast: number;
}

export function ratiosOf({ values, targets = [] }: Figure): Ratio[] {
  const own = Object.values(values)[0]!;
  return targets.map(({ peer: peers, atLeast }) => {
    const peer = [peers].flat().reduce((a, b) => values[a]! <= values[b]! ? a : b);
    return { peer, ratio: values[peer]! / own, atLeast };
  });
}

export function formatNumber(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

/** A Markdown table with a row per figure. */
export function formatFigures(figures: Figure[]): string {
  const rows = figures.map((figure) => {
    const { workload, unit, values, atMost } = figure;
    const [own, ...peers] = Object.entries(values);
    const amount = (value: number) => `${formatNumber(value)} ${unit}`;
    const missed = (met: boolean) => met ? "" : ", **missed**";
    const verdicts = ratiosOf(figure).map(({ peer, ratio, atLeast }) =>
      `${formatNumber(ratio)}x ${peer} (target ${formatNumber(atLeast)}x${
        missed(ratio >= atLeast)
      })`
    );
    if (atMost !== undefined) {
      verdicts.push(`at most ${amount(atMost)}${missed(own![1] <= atMost)}`);
    }
    const others = peers.map(([name, value]) => `${name} ${amount(value)}`);
    return `| ${workload} | ${amount(own![1])} | ${others.join("; ")} | ${verdicts.join("; ")} |`;
  });
  return ["| Workload | Weft | Peers | Result |", "| --- | --- | --- | --- |", ...rows].join("\n");
}
