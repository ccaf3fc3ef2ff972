// NumPy files, written and read without our own code for them.

/** One dimension, of a type of eight bytes such as `<f8` or `>i8`. */
export function npyFile(type, values, count = values.length) {
  const header = `{'descr': '${type}', 'fortran_order': False, 'shape': (${count},), }`.padEnd(117);
  const data = Buffer.from((type[1] === 'f' ? Float64Array : BigInt64Array).from(values).buffer);
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, 'latin1'),
    type[0] === '>' ? data.swap64() : data,
  ]);
}

const READERS = { '<f8': 'readDoubleLE', '<i8': 'readBigInt64LE', '<i4': 'readInt32LE' };

/** The fields of an array of records, by name. */
export function npyColumns(file) {
  const start = 10 + file.readUInt16LE(8);
  const header = file.toString('latin1', 10, start);
  const fields = [...header.matchAll(/\('(\w+)', '(..(\d+))'\)/g)];
  const [size, length] = [
    fields.reduce((sum, field) => sum + Number(field[3]), 0),
    Number(/\((\d+),\)/.exec(header)[1]),
  ];
  if (file.length !== start + size * length) throw new Error('the file is not as long as its header says');
  let offset = start;
  return Object.fromEntries(
    fields.map(([, name, type, bytes]) => {
      const first = offset;
      offset += Number(bytes);
      const read = (at) =>
        READERS[type] ? file[READERS[type]](at) : file.toString('latin1', at, at + Number(bytes)).replace(/\0+$/, '');
      return [name, Array.from({ length }, (_, i) => read(first + i * size))];
    }),
  );
}
