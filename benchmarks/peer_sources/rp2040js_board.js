// node rp2040js_board.js FLASH.bin: runs an image for the mps2 port on rp2040js's core, with standard input and
// output as its UART and rp2040js's own count of cycles as its timer.
const fs = require("fs");
const { RP2040 } = require("rp2040js");

const chip = new RP2040(),
  core = chip.core,
  image = fs.readFileSync(process.argv[2]);
const received = Buffer.alloc(65536);
let sent = [],
  at = 0,
  length = 0;

chip.peripherals[0x40000] = { readUint32: () => ~core.cycles >>> 0, writeUint32Atomic() {} };
chip.peripherals[0x40004] = {
  readUint32: (offset) => (offset === 0 ? received[at++] : at < length ? 2 : 0),
  writeUint32Atomic(offset, value) {
    if (offset === 0) sent.push(value);
  },
};

function exchange() {
  for (let rest = Buffer.from(sent); rest.length;) rest = rest.subarray(fs.writeSync(1, rest));
  [sent, at, length] = [[], 0, fs.readSync(0, received)];
  if (!length) process.exit(0);
}

chip.flash.set(image);
core.SP = image.readUInt32LE(0);
core.PC = image.readUInt32LE(4) & ~1;
for (;;) {
  core.executeInstruction();
  if (core.waiting) exchange(); // The firmware sleeps only when it has read everything.
  core.waiting = false;
}
