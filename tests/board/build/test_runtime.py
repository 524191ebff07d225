"""The helpers that stand in for a compiler's library, against Python's integers."""

import itertools
import random
import struct

import pytest

from support.bench import measure

pytest.importorskip("unicorn")

ARITHMETIC = """#include "myoedge_bench.h"
void myoedge_bench(void) {
    for (;;) {
        uint64_t in[2], a, b;
        myoedge_bench_read(in, 16);
        a = in[0], b = in[1];
        volatile uint64_t c = a; /* so that no remainder is worked out from its quotient */
        uint64_t out[] = {
            a * b, a << (b & 63), a >> (b & 63), (uint64_t)((int64_t)a >> (b & 63)), a / b, c % b,
            (uint64_t)((int64_t)a / (int64_t)b), (uint64_t)((int64_t)c % (int64_t)b),
            (uint32_t)a / (uint32_t)b, (uint32_t)c % (uint32_t)b,
            (uint64_t)((int32_t)a / (int32_t)b), (uint64_t)((int32_t)c % (int32_t)b),
            (uint64_t)__builtin_clzll(b), (uint64_t)__builtin_clz((uint32_t)b), (uint64_t)__builtin_ctz((uint32_t)b)};
        myoedge_bench_write(out, sizeof out);
    }
}"""
MEMORY = """#include "myoedge_bench.h"
void myoedge_bench(void) {
    for (;;) {
        static uint8_t m[64] __attribute__((aligned(4)));
        uint8_t in[3];
        myoedge_bench_read(in, 3);
        for (int i = 0; i < 64; i++) m[i] = (uint8_t)i;
        __builtin_memmove(m + in[0], m + in[1], in[2]);
        __builtin_memcpy(m + 24 + in[0], m + in[1], in[2]);
        __builtin_memset(m + 44 + in[0], 0xAB, in[2]);
        myoedge_bench_write(m, 64);
    }
}"""


def signed(value, bits):
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def towards_zero(a, b):
    quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    return quotient, a - quotient * b


@pytest.mark.parametrize("board", ["emu-m0", "emu-m4"])
def test_wide_arithmetic_and_division(board):
    pick = random.Random(0)
    edges = [
        1,
        2,
        31,
        32,
        33,
        63,
        2**31 - 1,
        2**31 + 1,
        2**32 - 1,
        2**32 + 1,
        2**63 - 1,
        2**63 + 1,
        2**64 - 1,
    ]
    numbers = [pick.getrandbits(pick.randint(1, 64)) * pick.choice([1, -1]) % 2**64 for _ in range(1200)]
    pairs = [*itertools.product([0, *edges], edges), *zip(numbers[::2], numbers[1::2], strict=True)]
    pairs = [(a, b) for a, b in pairs if b % 2**32 and a % 2**32 != 2**31]
    data = b"".join(struct.pack("<QQ", *pair) for pair in pairs)
    rows = struct.iter_unpack("<15Q", measure({"main.c": ARITHMETIC}, board, data=data).output)
    for (a, b), row in zip(pairs, rows, strict=True):
        low = b % 2**32
        expected = (
            a * b, a << b % 64, a >> b % 64, signed(a, 64) >> b % 64, *divmod(a, b),
            *towards_zero(signed(a, 64), signed(b, 64)), *divmod(a % 2**32, low),
            *towards_zero(signed(a, 32), signed(b, 32)),
            64 - b.bit_length(), 32 - low.bit_length(), (low & -low).bit_length() - 1,
        )  # fmt: skip
        assert row == tuple(value % 2**64 for value in expected), (a, b)


def test_memory_functions_at_every_alignment():
    cases = list(itertools.product(range(6), range(6), range(14)))
    output = measure({"main.c": MEMORY}, "emu-m0", data=bytes(itertools.chain(*cases))).output
    for (to, source, n), (row,) in zip(cases, struct.iter_unpack("64s", output), strict=True):
        memory = bytearray(range(64))
        memory[to : to + n] = memory[source : source + n]
        memory[24 + to : 24 + to + n] = memory[source : source + n]
        memory[44 + to : 44 + to + n] = b"\xab" * n
        assert row == memory
