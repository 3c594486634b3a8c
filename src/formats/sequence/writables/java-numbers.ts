// These functions give what Double.toString and Float.toString give since Java 19: of the shortest decimals with at
// least two digits, the one that is closest.

export function javaDoubleText(value: number): string {
  return javaText(value, (size) => {
    const shortest = size.toExponential();
    return shortest.includes('.') ? shortest : size.toExponential(1);
  });
}

export function javaFloatText(value: number): string {
  return javaText(value, (size) => {
    for (let decimals = 1; ; decimals++) {
      const found = neighboursOf(size, decimals).find((text) => Math.fround(Number(text)) === size);
      if (found !== undefined || decimals === 8) return Number(found ?? size).toExponential(decimals);
    }
  });
}

/** The decimals of this length below and above `size`: the closer first, or the even one in a tie. */
function neighboursOf(size: number, decimals: number): string[] {
  const [mantissa, exponent] = size.toExponential(60).split('e');
  const below = Number(mantissa[0] + mantissa.slice(2, 2 + decimals));
  const rest = mantissa.slice(2 + decimals).replace(/0+$/, '');
  const roundsUp = rest === '5' ? below % 2 === 1 : rest > '5';
  return (roundsUp ? [below + 1, below] : [below, below + 1]).map((digits) => `${digits}e${+exponent - decimals}`);
}

function javaText(value: number, exponentialOf: (size: number) => string): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const exponential = exponentialOf(Math.abs(value));
  const [mantissa, power] = exponential.split('e');
  const [sign, exponent] = [value < 0 ? '-' : '', Number(power)];
  if (exponent < -3 || exponent >= 7) return `${sign}${mantissa}E${exponent}`;
  const plain = String(Number(exponential));
  return sign + (plain.includes('.') ? plain : `${plain}.0`);
}
