// Small XTCE files and packets.

export const packet = (apid, data, { count = 0, flags = 3, secondary = false } = {}) =>
  Buffer.from([
    (secondary ? 8 : 0) | (apid >> 8),
    apid & 255,
    (flags << 6) | (count >> 8),
    count & 255,
    (data.length - 1) >> 8,
    (data.length - 1) & 255,
    ...data,
  ]);

export const integer = (name, bits = 8, inner = '') =>
  `<IntegerParameterType name="${name}"><IntegerDataEncoding sizeInBits="${bits}">${inner}</IntegerDataEncoding></IntegerParameterType>`;
export const entry = (name, inner = '') => `<ParameterRefEntry parameterRef="${name}">${inner}</ParameterRefEntry>`;
export const fixed = (value) => `<FixedValue>${value}</FixedValue>`;
export const dynamic = (name, slope = 1, intercept = 0) =>
  `<DynamicValue><ParameterInstanceRef parameterRef="${name}"/><LinearAdjustment slope="${slope}" intercept="${intercept}"/></DynamicValue>`;
export const is = (name, value, more = '') => `<Comparison parameterRef="${name}" value="${value}" ${more}/>`;
export const container = (name, entries, restriction, base = 'Header') =>
  `<SequenceContainer name="${name}"><EntryList>${entries}</EntryList>${restriction === undefined ? '' : `<BaseContainer containerRef="${base}">${restriction && `<RestrictionCriteria>${restriction}</RestrictionCriteria>`}</BaseContainer>`}</SequenceContainer>`;

const nameOf = (type) => /name="(\w+)"/.exec(type)[1];

/** Each type has a parameter of its name. The container of APID 5 has the entries, or else all of these in their order. */
export function xtce(types, entries = types.map((type) => entry(nameOf(type))).join(''), moreContainers = '') {
  const header = [integer('START', 5), integer('APID', 11), integer('SEQUENCE', 16), integer('LENGTH', 16)];
  const all = [...header, ...types];
  return Buffer.from(`<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>${all.join('\n')}</ParameterTypeSet>
    <ParameterSet>${all.map((type) => `<Parameter name="${nameOf(type)}" parameterTypeRef="${nameOf(type)}"/>`).join('')}</ParameterSet>
    <ContainerSet><SequenceContainer name="Header" abstract="true"><EntryList>${header.map((type) => entry(nameOf(type))).join('')}</EntryList></SequenceContainer>
    ${container('Five', entries, is('APID', 5))}${moreContainers}</ContainerSet></TelemetryMetaData></SpaceSystem>`);
}
