// Dates and times of day, as loggers and spreadsheets write them.

export const LONGEST_MOMENT = 80;
const DAY = 86_400_000;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const DATE = /^(\d{1,4}|[a-z]{3,9})[-/. ](\d{1,2}|[a-z]{3,9}),?[-/. ](\d{4}|\d\d?)(?:$|,? +|[T_])/i;
const TIME =
  /^(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?[a-z]{0,5} ?(?:([+-])(\d\d):?(\d\d)?)?$/i;

/** Other spellings, each with what makes it one of the above. @type {[RegExp, string][]} */
const SPELLINGS = [
  [/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i, ""],
  [/ ?[[(][a-z_/ ]+[\])]$/i, ""], // the name of a zone
  [/^([a-z]{3}) +(\d\d?) ([\d:.]+)(?: [a-z]+)? (\d{4})$/i, "$4-$1-$2 $3"], // C's ctime
  [/^(\d{4})(\d\d)(\d\d)[T_ -](\d\d):?(\d\d):?(\d\d)/, "$1-$2-$3 $4:$5:$6"],
  [/^(\d{4})-(\d\d)$/, "$1-$2-01"],
];

/** Where the year, the month and the day stand. A year of four digits rules some out. */
const ORDERS = [
  [0, 1, 2],
  [2, 1, 0],
  [2, 0, 1],
];

/**
 * Every way to read a column as moments, in milliseconds: 03/04/2026 has two. Times of day without
 * a date are taken to pass midnight by the shorter way.
 * @param {string[]} written
 * @returns {{ times: number[], hasDate: boolean, hasTime: boolean }[]}
 */
export function readMoments(written) {
  if (written.some((cell) => cell.length >= LONGEST_MOMENT)) return [];
  const cells = written.map((cell) =>
    SPELLINGS.reduce((text, [spelling, usual]) => text.replace(spelling, usual), cell),
  );
  const date = DATE.exec(cells[0]);
  const [hasDate, hasTime] = [date !== null, cells[0].length > (date?.[0].length ?? 0)];
  const isIso = /^\d{4}/.test(cells[0]);
  const orders = !hasDate || isIso ? ORDERS.slice(0, 1) : ORDERS.slice(1);
  return orders.flatMap((order) => {
    /** @type {number[]} */
    const times = [];
    for (const cell of cells) {
      const moment = readMoment(cell, hasDate, order);
      if (Number.isNaN(moment)) return [];
      const midnights = hasDate ? 0 : Math.round(((times.at(-1) ?? moment) - moment) / DAY);
      times.push(moment + DAY * midnights);
    }
    return { times, hasDate, hasTime };
  });
}

/**
 * @param {string} cell
 * @param {boolean} hasDate
 * @param {number[]} order
 */
function readMoment(cell, hasDate, order) {
  if (!hasDate) return timeOfDay(cell);
  const [date, ...parts] = DATE.exec(cell) ?? [];
  if (!date) return Number.NaN;
  const [year, month, day] = order.map((place) => parts[place]);
  const number = Number(month) || MONTHS.indexOf(month.slice(0, 3).toLowerCase()) + 1;
  if (!(number >= 1 && number <= 12 && Number(day) >= 1 && Number(day) <= 31)) return Number.NaN;
  const midnight = Date.UTC(Number(year) + (year.length < 3 ? 2000 : 0), number - 1, Number(day));
  return midnight + (cell === date ? 0 : timeOfDay(cell.slice(date.length)));
}

/** @param {string} text */
function timeOfDay(text) {
  const [, hour, minute, second = "0", half, sign, zoneHours = 0, zoneMinutes = 0] =
    TIME.exec(text) ?? [];
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const zone = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return 1000 * (60 * (60 * hours + Number(minute) - zone) + Number(second.replace(",", ".")));
}
