export const [BLUE, ORANGE, GREEN] = ['#0072b2', '#e69f00', '#009e73'];

export const seconds = (utc) => Date.parse(utc) / 1000;
export const shown = (utc) => utc.slice(0, 19).replace('T', ' ');
export const known = (values) => values.filter((value) => value !== null);
export const column = (rows, name) => rows.filter((row) => row[name] !== '').map((row) => Number(row[name]));
export const extremes = (values) => [Math.min(...values), Math.max(...values)];
