// Figures and times as the page writes them.

const WHOLE = new Intl.NumberFormat("en-US");
const BRIEF = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const EASTERN = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });

export const NONE = "–";
export const whole = (number) => (number === null ? NONE : WHOLE.format(number));
export const brief = (number) => (number < 10000 ? WHOLE.format(number) : BRIEF.format(number));
export const eastern = (milliseconds) => EASTERN.format(milliseconds);
export const words = (code) => code.replaceAll("_", " ");

// The server's times are already Eastern, and have no fraction when it is zero.
export const timeOfDay = (time) => `${time.slice(11, 19)}.${time.slice(20, 23).padEnd(3, "0")}`;

// From ten-thousandths of a dollar.
export const dollars = (price) => (price / 10000).toFixed(4).replace(/0{1,2}$/, "");

export const someOf = (shown, all) => (shown < all ? `${shown} of ${whole(all)}` : "");
