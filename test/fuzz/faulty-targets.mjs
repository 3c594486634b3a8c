// Each of these targets fails in its third case, in one of the ways that the fuzzer must notice.

const failing = (fail) => () => {
  let cases = 0;
  return (_random, note) => {
    note({}, Buffer.alloc(0));
    return ++cases < 3 || fail();
  };
};

export const TARGETS = {
  throws: failing(() => null.length),
  spins: failing(() => {
    for (;;);
  }),
  waits: failing(() => new Promise(() => {})),
  grows: failing(() => {
    const kept = Array.from({ length: 12 }, () => Buffer.alloc(100 << 20, 1));
    while (kept.length > 0);
  }),
};
