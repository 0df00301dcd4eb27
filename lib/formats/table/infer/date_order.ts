// Decides which of a date's three numbers is the day, from all the dates of a sample.

import { daysInMonth, daysSince1970 } from "../../../core/time/calendar.ts";
import { DATE_ORDERS, type DateOrder } from "../../../core/time/free_form.ts";
import { type About, faultError, type Warn } from "../fault.ts";

const THREE_NUMBERS = /(?<![\d:])(\d\d?)([-/. _]+)(\d\d?)\2(\d{4}|\d\d?)(?!\d)/;

/** The day of three numbers in an order, if there is such a day. */
function dayOf(numbers: readonly string[], order: DateOrder): number | undefined {
  const [year, month, day] = [..."ymd"].map((part) => numbers[order.indexOf(part)]!) as [
    string,
    string,
    string,
  ];
  const fullYear = Number(year) + (year.length === 4 ? 0 : Number(year) >= 69 ? 1900 : 2000);
  const exists = year.length > 1 && day.length < 3 && +month >= 1 && +month <= 12 && +day >= 1 &&
    +day <= daysInMonth(fullYear, +month);
  return exists ? daysSince1970(fullYear, +month, +day) : undefined;
}

export function decideOrder(texts: readonly string[], about: About, warn: Warn): DateOrder | undefined {
  const dates = [...new Set(texts.flatMap((text) => THREE_NUMBERS.exec(text)?.[0] ?? []))];
  const readings = DATE_ORDERS.map((order) => {
    const days = dates.flatMap((date) => dayOf(date.split(/\D+/), order) ?? []);
    return { order, days, span: Math.max(...days) - Math.min(...days) };
  });
  const best = Math.max(...readings.map(({ days }) => days.length));
  const [ymd, dmy, mdy] = readings.map((reading) => reading.days.length === best ? reading : undefined);
  if (best === 0) return undefined;
  const yearLast = dmy ?? mdy;
  const leastSpan = Math.min(dmy?.span ?? Infinity, mdy?.span ?? Infinity);
  if (dmy && mdy && !dates.every((date) => date.includes("."))) {
    if (!ymd && dmy.days.every((day, i) => day === mdy.days[i])) return undefined;
    if (!ymd || ymd.span * 10 >= leastSpan) {
      const help = "pass --time-format dmy if the day comes first, or --time-format mdy if the month does";
      throw faultError(
        about(
          "ambiguous-date",
          "does not show which is the day and which the month, nor does any other row",
          help,
        ),
      );
    }
  }
  // Rows that are days apart in one order are years apart in the other.
  const { order } = !yearLast || (ymd && ymd.span * 10 < leastSpan) ? ymd! : yearLast;
  if ((dmy && mdy) || (ymd && yearLast && (order === "ymd" || ymd.span <= leastSpan * 10))) {
    const words = [...order].map((part) => ({ y: "year", m: "month", d: "day" })[part]).join(", ");
    warn(
      about(
        "guessed-time",
        `is taken to be ${words}`,
        `pass --time-format ${order} to confirm that, or another order`,
      ),
    );
  }
  return order;
}
